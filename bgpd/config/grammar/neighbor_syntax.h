/* The values of the neighbor options that need a parser of their own. */
#pragma once

#include "bgpd/config/grammar/option_syntax.h"

extern const struct syntax syntax_local_address;
extern const struct syntax syntax_no_local_address;
extern const struct syntax syntax_down;
extern const struct syntax syntax_holdtime;
extern const struct syntax syntax_max_prefix;
extern const struct syntax syntax_announce;
extern const struct syntax syntax_export;
extern const struct syntax syntax_damping;
extern const struct syntax syntax_reflector;
extern const struct syntax syntax_softreconfig;

/*
 * Has a `local-address` changed that is in use, either as the session's address
 * or as the next hop of the other address family?
 */
bool local_address_change_resets(const struct neighbor_conf *old,
    const struct neighbor_conf *);

/* Has the port changed, on a neighbor that we connect to or that uses IPsec? */
bool port_change_resets(const struct neighbor_conf *old,
    const struct neighbor_conf *);
