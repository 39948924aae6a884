/* Where the routes of the `network` commands come from. False on failure. */
#pragma once

#include "bgpctl/request.h"
#include "bgpctl/daemon_conn.h"

/* The prefix on the command line. */
bool feed_one(const struct order *, struct remote *);

/* The prefixes on standard input: all of them, or none if one is wrong. */
bool feed_bulk(const struct order *, struct remote *);

/* Each prefix of an MRT table dump, by its first entry to pass the filters. */
bool feed_mrt(const struct order *, struct remote *);
