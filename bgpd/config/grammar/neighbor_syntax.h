/* The options of a session and its routes that have a form of their own. */
#pragma once

#include "bgpd/config/grammar/option_syntax.h"

extern const struct syntax syntax_local_address, syntax_no_local_address,
    syntax_down, syntax_holdtime, syntax_max_prefix, syntax_announce,
    syntax_export, syntax_damping, syntax_reflector, syntax_softreconfig;

/* Has the address of the session, or the next hop of another family, changed?
 */
bool local_address_change_resets(const struct neighbor_conf *old,
    const struct neighbor_conf *);

/* Has the port changed where we connect to it, or IPsec covers it? */
bool port_change_resets(const struct neighbor_conf *old,
    const struct neighbor_conf *);
