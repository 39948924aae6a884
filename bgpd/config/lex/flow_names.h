/*
 * The names that a `flowspec` statement can use for numbers in a packet's
 * header. They are the names of pf.conf(5).
 */
#pragma once

#include "bgpd/config/lex/value.h"

enum flow_names {
	NAMES_NONE,
	NAMES_SERVICES,
	NAMES_PROTOCOLS,
	NAMES_ICMP_TYPES,
	NAMES_ICMP_CODES,
	NAMES_TOS,
};

/*
 * If the current token is a name of this kind, consumes it, stores its number
 * and returns true. `af` chooses between ICMP and ICMPv6.
 */
bool accept_flow_name(struct parser *, enum flow_names, unsigned int af,
    uint32_t *value);

/*
 * Call this after accept_flow_name() has failed. If the token is a name that
 * should be in /etc/services or /etc/protocols, reports an error and returns
 * false.
 */
bool check_unknown_name(struct parser *, enum flow_names);
