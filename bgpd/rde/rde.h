/* What the whole route decision engine shares. */
#pragma once

#include "bgpd/config/config.h"

struct rde {
	struct channel *parent, *sessions;
	struct config *config;
	struct policy *policy; /* the configuration's rules, compiled */
};

extern struct rde rde;
