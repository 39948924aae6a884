/*
 * The sources of the routes that the `network` commands send to the daemon.
 * Each function sends its routes on the connection. On failure it records the
 * error in the connection's result and returns false.
 */
#pragma once

#include "bgpctl/daemon_conn.h"
#include "bgpctl/request.h"

/* Sends the prefix that is on the command line. */
bool route_input_one(const struct request *, struct daemon_conn *);

/*
 * Sends the prefixes on standard input: all of them, or none if one is wrong.
 */
bool route_input_bulk(const struct request *, struct daemon_conn *);

/*
 * Sends each prefix of an MRT table dump, with the attributes of its first
 * entry that passes the request's filters. bgpctl/mrt/load.c defines this
 * function.
 */
bool route_input_mrt(const struct request *, struct daemon_conn *);
