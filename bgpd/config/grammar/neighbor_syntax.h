/* The options of a session and its routes that have a form of their own. */
#pragma once

#include "bgpd/config/grammar/option_syntax.h"

extern const struct syntax syntax_local_address, syntax_no_local_address,
    syntax_down, syntax_holdtime, syntax_max_prefix, syntax_announce,
    syntax_export, syntax_damping, syntax_reflector, syntax_softreconfig;
