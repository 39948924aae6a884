/* The kernel's IPsec, in transport mode. */
#pragma once

#include "common/addr.h"
#include "common/keys.h"

/* TCP segments that pass only with this protection. Zero stands for any. */
#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"
struct ipsec_flow {
	struct ipsec_selector {
		struct addr from, to;
		uint16_t from_port, to_port;
		uint32_t direction;
	} selector;
	struct ipsec_conf protection;
};
#pragma GCC diagnostic pop

/* The protocol of an association whose `mac_key` is a TCP MD5 key. */
#define IPSEC_TCP_MD5 (IPSEC_AH + 1)

#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"
struct ipsec_sa {
	struct ipsec_sa_name {
		struct addr to;
		uint32_t protocol, spi;
	} name;
	struct addr from;
	struct association keys;
};
#pragma GCC diagnostic pop

struct ipsec_neighbor {
	struct prefix remote;
	struct addr local_address;
	struct ipsec_conf ipsec;
};

struct ipsec_ops {
	bool (*wants_flow)(const struct ipsec_selector *);
	bool (*wants_sa)(const struct ipsec_sa_name *);

	/* Somebody else has removed something, which may have been ours. */
	void (*on_deletion)(void);
};

/* Are TCP MD5 keys associations? Our end of one may then be no address. */
bool os_ipsec_holds_tcp_keys(void);

/* Why this system cannot protect the neighbor with these keys; or NULL. */
const char *os_ipsec_objection(const struct ipsec_neighbor *,
    const struct keys *);

/* What we add is marked or noted under `instance`, for a later run to find. */
void os_ipsec_init(const char *instance, const struct ipsec_ops *);

/*
 * Both return 0 or an errno. A flow takes the place of any with its selector.
 * An association of the same name is left as it is, unless `replace`.
 */
int os_ipsec_add_flow(const struct ipsec_flow *);
int os_ipsec_add_sa(const struct ipsec_sa *, bool replace);

/* Removes what is ours and is not wanted. */
void os_ipsec_tidy(void);
