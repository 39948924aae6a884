/*
 * The state that every module of the route decision engine (RDE) shares. It is
 * defined here, below all of the RDE's folders, so that any of them can use it.
 */
#pragma once

#include "bgpd/config/model/config.h"

struct rde {
	/*
	 * These are the channels to the parent process and to the session
	 * engine. `sessions` is NULL until the parent has sent its socket.
	 */
	struct channel *parent, *sessions;

	/*
	 * This is the configuration in force, with its filters compiled. It is
	 * NULL until the parent has sent the first configuration.
	 */
	struct runtime_config *runtime;

	/* This is the parsed configuration that `runtime` was built from. */
	const struct config *config;
};

extern struct rde rde;
