/*
 * The messages between the session engine and the route decision engine (RDE).
 * bgpd/ipc/ipc.h explains the form of a message.
 *
 * Most messages have a session's id as their id. The session engine picks that
 * id, never 0, and does not use it again until the RDE has answered
 * MSG_SESSION_DOWN with MSG_SESSION_GONE. Each process ignores what comes for a
 * session that it knows to be over.
 *
 * While we are the GR helper for a neighbor, the neighbor's routes stay, and
 * its session keeps its id until it is up again or down. Whatever the RDE sent
 * before it answered MSG_SESSION_RESTARTING was meant for the old connection.
 *
 * UPDATEs are flow-controlled in both directions. The RDE reports the bytes
 * that it has processed (MSG_REPORTS), and the session engine reports the bytes
 * that it has written (MSG_WRITTEN). A sender stops while too many bytes are
 * unreported.
 */
#pragma once

#include "common/control/rib.h"
#include "common/control/rtr.h"
#include "bgpd/config/model/config.h"
#include "bgpd/ipc/ipc.h"

#define SESSION_ID_MAX 65000

/*
 * As the count of paths in MSG_SESSION_RESYNC, this says that the neighbor had
 * not yet sent its whole table.
 */
#define PATHS_UNKNOWN UINT64_MAX

enum {
	/*
	 * The session engine sends this when a session reaches Established. The
	 * id is the session's: a new one, or the old one if the neighbor is
	 * back from a graceful restart. The body is a struct msg_session.
	 */
	MSG_SESSION_UP = MSG_SESSION_RDE,

	/*
	 * The session engine sends this when our own addresses for a session
	 * have changed. The id is the session's. The body is a struct
	 * msg_session, in which only `local` and the fields after it may
	 * differ.
	 */
	MSG_SESSION_MOVED,

	/*
	 * The session engine sends this when a session ends and we become its
	 * GR helper. The id is the session's. The body is a uint32_t with the
	 * FAMILY_BIT() of each family whose routes stay. The RDE answers with
	 * the same type and id, and no body.
	 */
	MSG_SESSION_RESTARTING,

	/*
	 * The session engine sends this when a session has ended, or when we
	 * stop being its GR helper. The id is the session's. The RDE removes
	 * the routes, and then answers with MSG_SESSION_GONE.
	 */
	MSG_SESSION_DOWN,

	/*
	 * The session engine sends this with what it has read from a neighbor.
	 * The id is the session's. The body is whole UPDATEs and the BoRR and
	 * EoRR messages of RFC 7313, whose headers have been checked.
	 */
	MSG_UPDATES,

	/*
	 * The session engine sends this when a neighbor asks for a route
	 * refresh. The id is the session's. The body is a uint32_t: the index
	 * of the negotiated family to send again.
	 */
	MSG_REFRESH,

	/*
	 * The session engine sends this after it has written UPDATEs to
	 * neighbors, so that the RDE may send more. The body is an array of
	 * struct msg_written.
	 */
	MSG_WRITTEN,

	/*
	 * The session engine sends this when it needs the RDE's figures for the
	 * metrics. It sends no second request before MSG_STATS has answered the
	 * first.
	 */
	MSG_STATS_REQUEST,

	/*
	 * The session engine sends this to an RDE that replaces a dead one, in
	 * place of MSG_SESSION_UP, for each session that has stayed up. The id
	 * is the session's. The body is a struct msg_session and a uint64_t:
	 * how many paths the neighbor had sent, or PATHS_UNKNOWN.
	 */
	MSG_SESSION_RESYNC,

	/*
	 * The session engine sends this during selection deferral, when it
	 * waits for no more neighbors or RPKI caches.
	 */
	MSG_DEFERRAL_WAIT_OVER,

	/*
	 * The session engine sends this to begin a batch of records from an
	 * RPKI cache, which discards any batch that was not committed. The id
	 * is the cache's, below RTR_CACHES_MAX. The body is a uint32_t: 1 if
	 * the batch replaces all of the cache's data, and 0 if it is a
	 * difference.
	 */
	MSG_RTR_BEGIN,

	/*
	 * The session engine sends this as a cache's records arrive. They take
	 * effect only at MSG_RTR_COMMIT. The id is the cache's, and the body is
	 * an array of struct msg_record.
	 */
	MSG_RTR_RECORDS,

	/*
	 * The session engine sends this at a cache's End of Data, to put the
	 * batch into effect. The id is the cache's. The body is a uint32_t tag,
	 * which the answer, MSG_RTR_RESULT, repeats.
	 */
	MSG_RTR_COMMIT,

	/*
	 * The session engine sends this to remove all of a cache's data, as
	 * when the data expires. The id is the cache's, and the body is a
	 * uint32_t 0.
	 */
	MSG_RTR_DROP,

	/*
	 * The RDE sends this with BGP messages for one or more neighbors.
	 * struct msg_output describes the body.
	 */
	MSG_OUTPUT,

	/*
	 * The RDE sends this after it has processed UPDATEs or a session's
	 * counters have changed. The body is an array of struct msg_report.
	 */
	MSG_REPORTS,

	/*
	 * The RDE sends this to have a session ended with a NOTIFICATION, as
	 * for a malformed UPDATE or max-prefix. The id is the session's. The
	 * body is a struct msg_stop, and then the NOTIFICATION's data.
	 */
	MSG_SESSION_STOP,

	/*
	 * The RDE sends this in answer to MSG_SESSION_DOWN, once the session's
	 * routes are gone. The id is the session's, and may now be used again.
	 */
	MSG_SESSION_GONE,

	/*
	 * The RDE sends this when it logs a malformed UPDATE, for `show
	 * malformed`. The id is the session's, and the body is the UPDATE
	 * without its header.
	 */
	MSG_MALFORMED,

	/*
	 * The RDE sends this during selection deferral, when a neighbor has
	 * sent its whole table. The id is the session's.
	 */
	MSG_TABLE_COMPLETE,

	/*
	 * The RDE sends this when our own graceful restart, or the recovery
	 * from a crash, is complete.
	 */
	MSG_DEFERRAL_OVER,

	/*
	 * The RDE sends this in answer to MSG_RTR_COMMIT. The id is the
	 * cache's, and the body is a struct msg_rtr_result.
	 */
	MSG_RTR_RESULT,

	/*
	 * The RDE sends this in answer to MSG_STATS_REQUEST. The body is a
	 * struct msg_stats, and then an array of struct msg_unexported.
	 */
	MSG_STATS,
};

NO_PADDING_BEGIN
/* All that the RDE needs to know of an established session. */
struct msg_session {
	/* The key of the configured neighbor, which may be a template. */
	struct neighbor_key neighbor;

	uint16_t unused;

	/* This number tells the session from earlier ones with the same id. */
	uint32_t serial;

	struct addr remote;
	uint32_t remote_as, local_as;
	uint32_t bgpid;	   /* host order */
	uint32_t families; /* negotiated FAMILY_BIT()s */

	/* The IPv4 families that may have IPv6 next hops (RFC 8950). */
	uint32_t ipv6_nexthops;

	/* The families that use ADD-PATH, by enum direction. */
	uint32_t add_path[2];

	uint32_t as4;
	uint32_t message_max; /* the longest message that we may send */
	uint32_t enhanced_refresh;

	/* Both sides offered graceful restart, so both send End-of-RIB. */
	uint32_t can_restart;

	/* The neighbor set the Restart State bit (RFC 4724). */
	uint32_t has_restarted;

	/* Graceful restart also applies after a NOTIFICATION (RFC 8538). */
	uint32_t graceful_notification;

	/* The families for which the neighbor set the Forwarding State bit. */
	uint32_t preserved;

	/*
	 * Our own addresses, IPv4 and then IPv6. For the family that the
	 * session does not run over, this is local-address, or else an address
	 * of the same interface. An address is never link-local, and is
	 * AF_UNSPEC if we have none.
	 */
	struct addr local[2];

	/*
	 * The IPv4 and IPv6 subnets that we share with the neighbor, or
	 * AF_UNSPEC.
	 */
	struct prefix subnet[2];

	/*
	 * Our link-local address, if we have one on a link with the neighbor.
	 */
	struct addr link_local;

	/* The interface that we share with the neighbor; 0 if there is none. */
	uint32_t ifindex;
};
NO_PADDING_END

/*
 * Returns whether the new session `s` may take over the routes that we kept
 * from session `old` as its GR helper.
 */
static inline bool
session_continues(const struct msg_session *old, const struct msg_session *s)
{
	return addr_equal(&old->remote, &s->remote) &&
	    old->remote_as == s->remote_as && old->local_as == s->local_as &&
	    old->bgpid == s->bgpid &&
	    old->add_path[INBOUND] == s->add_path[INBOUND];
}

/* How many more bytes from MSG_OUTPUT the kernel has taken for one session. */
struct msg_written {
	uint32_t session;
	uint32_t bytes;
};

/*
 * The header of MSG_OUTPUT, which carries BGP messages of one type for many
 * sessions, so that they cross between the processes only once. After the
 * header come the recipients' session ids as uint32_t, an array of struct
 * msg_skip, and the BGP messages. The first three fields count those. Every
 * recipient is sent all of the messages, except the ranges that it skips.
 */
struct msg_output {
	uint32_t recipients;
	uint32_t skips;
	uint32_t messages;

	/*
	 * The type code of the diagnostic attribute, or 0. If a message's last
	 * attribute has this code and is non-transitive, the attribute ends
	 * with a blank element of ours. The session engine fills that element
	 * in as the message leaves.
	 */
	uint32_t stamp_code;
};

/*
 * A range of the messages in MSG_OUTPUT that one recipient is not sent. The
 * ranges of any one session come in order and do not overlap.
 */
struct msg_skip {
	uint32_t session;
	uint32_t offset, len; /* in bytes, within the messages */
	uint32_t messages;    /* how many messages the range has */
};

/* One session's counters, and how much of its input the RDE has processed. */
struct msg_report {
	uint32_t session;
	uint32_t consumed; /* bytes of MSG_UPDATES since the last report */
	struct route_stats stats;
};

/* The kinds of record whose memory the RDE counts, for `show rib memory`. */
enum stats_kind {
	STATS_PREFIXES,
	STATS_PATHS,
	STATS_ATTRSETS,
	STATS_DIAG_ATTRS,
	STATS_NEXTHOPS,
	STATS_UPDATE_GROUPS,
	STATS_ADJOUT_ENTRIES,
	STATS_PAGES,
	STATS_FLAPS,
	STATS_RPKI,
	STATS_SESSIONS,
	STATS_RULES,
	STATS_PREFIX_SETS,
	STATS_AS_SETS,
	STATS_CONFIGS,
	STATS_KINDS
};

/* The count and the size of each kind of record that the RDE holds. */
struct msg_stats {
	struct ctl_memory memory[STATS_KINDS];
	uint64_t as_sets; /* how many as-sets the configuration has */
};

/* How many changed prefixes a session's update groups have yet to process. */
struct msg_unexported {
	uint32_t session;
	uint32_t prefixes;
};

/* The NOTIFICATION with which the RDE wants a session ended, and the reason. */
struct msg_stop {
	uint8_t code, subcode;
	uint16_t unused;

	/*
	 * After max-prefix, the seconds until the session may start again, or 0
	 * for it to stay down.
	 */
	uint32_t restart;

	char reason[192]; /* in plain words */
};

NO_PADDING_BEGIN
/*
 * A validated ROA payload, or one provider in an ASPA. The structure has no
 * padding.
 */
struct rpki_record {
	union {
		struct prefix prefix; /* of a ROA */
		/* An ASPA's customer AS is in network order, unaligned. */
		uint8_t customer[4];
	};
	uint8_t is_aspa;
	union {
		uint8_t max_len; /* of a ROA */
		uint8_t af;	 /* of an ASPA; AF_UNSPEC for any */
	};
	uint32_t as; /* a ROA's origin, or an ASPA's provider */
};
NO_PADDING_END

/* Returns the record for one provider of an ASPA, with unused bytes zeroed. */
static inline struct rpki_record
rpki_aspa_record(uint32_t customer, uint32_t provider, unsigned int af)
{
	struct rpki_record r = { .prefix = { 0 },
		.is_aspa = true,
		.af = af,
		.as = provider };

	store32(r.customer, customer);
	return r;
}

enum record_change {
	RECORD_ADD,

	/*
	 * Removes a ROA payload, or all providers of an ASPA. The record must
	 * exist.
	 */
	RECORD_REMOVE,

	/*
	 * Removes all providers of an ASPA, if it has any, before new ones are
	 * added.
	 */
	RECORD_REPLACE,

	/*
	 * Removes the providers of an ASPA, if it has any, except those added
	 * since MSG_RTR_BEGIN. StayRTR 0.5 withdraws the old provider list
	 * after it announces the new one.
	 */
	RECORD_RETIRE,
};

/* One change to the data of an RPKI cache. */
struct msg_record {
	uint32_t change; /* enum record_change */
	struct rpki_record record;
};

struct msg_rtr_result {
	uint32_t tag; /* from MSG_RTR_COMMIT */

	/*
	 * An enum rtr_error. If there is an error, the RDE has discarded the
	 * batch.
	 */
	int32_t error;

	struct rtr_counts counts;
};
