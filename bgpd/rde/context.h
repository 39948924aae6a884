/* What the whole route decision engine shares. */
#pragma once

#include "bgpd/config/model/config.h"

struct rde {
	struct channel *parent, *sessions;
	struct runtime_config *runtime; /* in force */
	const struct config *config;	/* the setup's */
};

extern struct rde rde;
