/* Private. */
#pragma once

#include <sys/queue.h>

#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/kernel/fib_table.h"

#define FIB_FAMILIES 2

struct fib {
	struct fib_id fib_id; /* first, so that one is the other */
	struct fib_id wanted_id;
	TAILQ_ENTRY(fib) entry;
	uint32_t msg_id; /* of MSG_FIB, or of MSG_VPN_FIB */
	bool is_vpn;
	char rib[NAME_SIZE];
	struct fib_table tables[FIB_FAMILIES]; /* IPv4 and IPv6 */
	bool configured, coupled;
	bool enabled;  /* by `fib-update` */
	bool claimed;  /* `place` is ours */
	bool listed;   /* and it has been listed since coupling */
	bool recorded; /* `place` is in the ownership file */
	bool adopted;  /* it knows of every route of ours in `place` */
	bool is_temporary;
};

TAILQ_HEAD(fib_list, fib);

extern struct fib_list all_fibs;
extern struct fib *loc_rib_fib;

struct fib *fib_create(uint32_t msg_id, bool is_vpn);
void fib_destroy(struct fib *);
void fib_claim(struct fib *);
void fib_release(struct fib *);
void fib_counts_changed(void);

static inline struct fib_table *
fib_family(struct fib *fib, unsigned int af)
{
	return &fib->tables[af == AF_INET6];
}

static inline bool
fib_has_wanted_id(const struct fib *fib)
{
	return fib->claimed && fib->configured &&
	    fib->fib_id.table == fib->wanted_id.table &&
	    fib->fib_id.metric == fib->wanted_id.metric;
}

static inline bool
fib_may_install(const struct fib *fib)
{
	return fib->is_temporary || (fib->coupled && fib_has_wanted_id(fib));
}

/* Dropped, withdrawn, and out of the kernel. */
static inline bool
fib_is_empty_and_removed(const struct fib *fib)
{
	return !fib->configured && !fib->claimed &&
	    fib->tables[0].routes.count + fib->tables[1].routes.count == 0;
}
