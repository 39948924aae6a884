/* The names that pf has for numbers in a packet's header. */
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

bool accept_flow_name(struct parser *, enum flow_names, unsigned int af,
    uint32_t *value);

/* After that has failed: false, with an error, if a system file lacks it. */
bool check_unknown_name(struct parser *, enum flow_names);
