/*
 * Decoding and encoding UPDATE messages. These functions do no I/O and know
 * nothing of the RIB, so the daemon, bgpctl and the fuzzer all use them.
 */
#pragma once

#include "common/wire/attrs.h"
#include "common/wire/bgp.h"
#include "common/wire/family.h"

/* What the decoder must know about a session to read its UPDATEs. */
struct decode_opts {
	bool as4; /* AS numbers have four octets */
	bool ebgp;

	/* Errors reset the session as in RFC 4271, instead of RFC 7606. */
	bool strict;

	/*
	 * This is the type code of the diagnostic attribute. With 0, that
	 * attribute is treated like any unknown one.
	 */
	uint8_t diagnostic_code;

	/*
	 * The message is from another router's session, as in an MRT file. The
	 * session may be internal or within a confederation, so a missing
	 * LOCAL_PREF and confederation segments are not errors.
	 */
	bool third_party;

	/* The NLRI of these families has path identifiers (RFC 7911). */
	uint32_t add_path;

	/*
	 * The families (FAMILY_BITs) that the session did not negotiate. The
	 * decoder treats them like unknown families.
	 */
	uint32_t not_negotiated;

	/*
	 * An AS_SET or AS_CONFED_SET in AS4_PATH causes treat-as-withdraw (RFC
	 * 9774). The caller checks AS_PATH itself.
	 */
	bool rejects_sets;
};

/*
 * The ways to handle an error (RFC 7606 section 2), mildest first: none,
 * attribute discard, treat-as-withdraw and session reset.
 */
enum verdict { VERDICT_OK, VERDICT_DISCARD, VERDICT_WITHDRAW, VERDICT_RESET };

/* The most severe error in a message. Among equals, it is the first found. */
struct update_fault {
	enum verdict verdict;
	uint8_t subcode;     /* the NOTIFICATION's subcode */
	struct span data;    /* the NOTIFICATION's data */
	uint8_t type;	     /* the type of the faulty attribute, or 0 */
	const char *problem; /* a constant phrase for the log */
};

/*
 * The routes of one family that an UPDATE announces or withdraws. Unless the
 * verdict is a reset, the NLRI of a known family has been checked and can be
 * read.
 */
struct routes {
	const struct family *family; /* NULL if absent or unknown */
	uint16_t afi;		     /* 0 if absent */
	uint8_t safi;
	struct span nlri;
	struct addr nexthop;
	struct addr link_local; /* the second half of a 32-octet next hop */
};

/*
 * An UPDATE can carry routes in two ways: IPv4 unicast in its own Withdrawn
 * Routes and NLRI fields, and any family in MP_REACH_NLRI and MP_UNREACH_NLRI.
 */
enum { IN_BODY, IN_ATTRIBUTE, NLRI_LOCATIONS };

/*
 * A decoded UPDATE. Its spans point into the message or into `scratch`. Zero
 * it once, decode into it any number of times, and free it at the end.
 */
struct update {
	struct update_fault fault;
	struct attrs attrs;
	struct span diagnostic; /* the diagnostic attribute, if it is valid */
	struct routes withdrawn[NLRI_LOCATIONS];
	struct routes announced[NLRI_LOCATIONS];
	struct buf scratch[PART_COUNT + 1];
};

/*
 * Decodes the part of an UPDATE that follows the message header, and returns
 * the verdict. The message must stay in memory while the result is used.
 */
enum verdict update_decode(struct update *, struct span body,
    const struct decode_opts *);

/*
 * Decodes an attribute list that has no message around it, as in MRT files and
 * control messages. No attribute is mandatory. MP_REACH_NLRI, whole or in the
 * short form of RFC 6396 section 4.3.4, gives only a next hop.
 */
enum verdict update_decode_attrs(struct update *, struct span, bool as4);

/* Frees the scratch buffers, but not the structure itself. */
void update_free(struct update *);

/* Appends an error as text, such as "AS_PATH has the wrong flags". */
void update_fault_describe(struct buf *, const struct update_fault *);

/*
 * Returns the family of an UPDATE without decoding it. That is the family of
 * the first MP_REACH_NLRI or MP_UNREACH_NLRI, which is NULL if it is unknown,
 * or else IPv4 unicast.
 */
const struct family *update_family(struct span body);

/* Appends one attribute, and sets the Extended Length bit if that is needed. */
void attribute_put(struct buf *, uint8_t flags, uint8_t type,
    struct span value);

/* Inserts one attribute into a list that is sorted by type. */
void attribute_insert(struct buf *list, uint8_t flags, uint8_t type,
    struct span value);

/*
 * Appends the attributes in order of type. NEXT_HOP is included if `nexthop` is
 * an IPv4 address; `nexthop` may be NULL. Without `as4`, AS numbers have two
 * octets, and AS4_PATH and AS4_AGGREGATOR are added where they are needed.
 */
void attrs_encode(struct buf *, const struct attrs *,
    const struct addr *nexthop, bool as4);

/* Returns the octets in an UPDATE besides its NLRI and encoded attributes. */
size_t update_overhead(const struct routes *, bool announce);

/*
 * Appends a whole UPDATE that announces the routes. The caller must have
 * checked with update_overhead() that it fits the session's message size.
 */
void update_put_announce(struct buf *, const struct routes *,
    struct span encoded_attrs);

/*
 * Appends a whole UPDATE that withdraws the routes. The caller must have
 * checked that it fits. `encoded_attrs` is empty, or is a diagnostic attribute.
 */
void update_put_withdraw(struct buf *, const struct routes *,
    struct span encoded_attrs);

/* Returns true if each NLRI of this family begins with a path identifier. */
static inline bool
nlri_has_path_id(const struct decode_opts *opts, const struct family *f)
{
	return (opts->add_path & FAMILY_BIT(f->id)) != 0;
}
