/* Coupling. */
#pragma once

#include "bgpd/parent/kernel/fib.h"

/* What one of those commands did to a kernel table. */
struct coupling {
	uint32_t rtable; /* 0 for the Loc-RIB's */
	bool coupled;
};

struct couplings {
	struct coupling *items;
	size_t count, room;
};

/* Those that still overrule the file. The list is lent. */
struct couplings coupling_list(void);

/* Takes over the list of an earlier run, for the first configuration. */
void coupling_restore(struct couplings);

void coupling_configure(const struct global_conf *);
void coupling_override(struct fib *, bool coupled);
void coupling_forget_request(void);
