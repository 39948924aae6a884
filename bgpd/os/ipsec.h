/*
 * This is the parent's interface to the kernel's IPsec, in transport mode.
 * Linux implements it with XFRM, and BSD with PF_KEY. A "flow" is an entry of
 * the security policy database, and an SA is a security association (RFC 4301).
 */
#pragma once

#include "common/addr.h"
#include "common/keys.h"

NO_PADDING_BEGIN
/*
 * A flow lets the TCP segments that match its selector pass only with the given
 * protection. A zero address or port matches any. Selectors are compared as
 * bytes, so the structure must have no padding.
 */
struct ipsec_flow {
	struct ipsec_selector {
		struct addr from, to;
		uint16_t from_port, to_port;
		uint32_t direction; /* enum direction */
	} selector;
	struct ipsec_conf protection;
};
NO_PADDING_END

/*
 * An SA with this protocol holds a TCP MD5 key in its `mac_key`. BSD keeps TCP
 * MD5 keys that way.
 */
#define IPSEC_TCP_MD5 (IPSEC_AH + 1)

NO_PADDING_BEGIN
/*
 * This is a manually keyed SA, which the kernel identifies by its `name`. SAs
 * are compared as bytes, so the structure must have no padding.
 */
struct ipsec_sa {
	struct ipsec_sa_name {
		struct addr to;
		uint32_t protocol; /* enum ipsec_protocol, or IPSEC_TCP_MD5 */
		uint32_t spi;
	} name;
	struct addr from;
	struct association keys;
};
NO_PADDING_END

/* These facts about a neighbor decide whether the system can protect it. */
struct ipsec_neighbor {
	/* The neighbor's address as a host prefix, or a template's prefix. */
	struct prefix remote;

	struct addr local_address; /* AF_UNSPEC if none is configured */
	struct ipsec_conf ipsec;
};

/* The parent supplies these callbacks. */
struct ipsec_ops {
	/* Returns true if os_ipsec_purge() must keep this flow. */
	bool (*wants_flow)(const struct ipsec_selector *);

	/* Returns true if os_ipsec_purge() must keep this SA. */
	bool (*wants_sa)(const struct ipsec_sa_name *);

	/*
	 * Reports that another program has deleted a flow or an SA, or that
	 * such a notification may have been lost. What was deleted may have
	 * been ours.
	 */
	void (*on_deletion)(void);
};

/*
 * Returns true if this system keeps TCP MD5 keys as SAs. The local end of such
 * an SA may be left without an address.
 */
bool os_ipsec_holds_tcp_keys(void);

/*
 * Returns a constant error message if this system cannot protect the neighbor
 * with these keys, and NULL if it can.
 */
const char *os_ipsec_unsupported(const struct ipsec_neighbor *,
    const struct keys *);

/*
 * Starts the module. Each flow and SA that we add is marked in the kernel, or
 * recorded in a file, as belonging to `instance`, so that a later run of the
 * same instance finds it. The callbacks must stay valid.
 */
void os_ipsec_init(const char *instance, const struct ipsec_ops *);

/*
 * Adds the flow, replacing any flow that has the same selector. Returns 0 or an
 * errno.
 */
int os_ipsec_add_flow(const struct ipsec_flow *);

/*
 * Adds the SA. If the kernel has an SA of the same name, that one is kept
 * unless `replace` is true. Returns 0 or an errno.
 */
int os_ipsec_add_sa(const struct ipsec_sa *, bool replace);

/*
 * Deletes each flow and SA of this instance that wants_flow() or wants_sa()
 * rejects, including those that an earlier run left.
 */
void os_ipsec_purge(void);
