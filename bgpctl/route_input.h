/* Where the routes of the `network` commands come from. False on failure. */
#pragma once

#include "bgpctl/daemon_conn.h"
#include "bgpctl/request.h"

/* The prefix on the command line. */
bool route_input_one(const struct request *, struct daemon_conn *);

/* The prefixes on standard input: all of them, or none if one is wrong. */
bool route_input_bulk(const struct request *, struct daemon_conn *);

/* Each prefix of an MRT table dump, by its first entry to pass the filters. */
bool route_input_mrt(const struct request *, struct daemon_conn *);
