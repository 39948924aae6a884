/* The values of the `announce` options that are more than a choice of words. */
#pragma once

#include "bgpd/config/grammar/option_syntax.h"

/* This parses "unicast" or "none" after `announce IPv4` or `announce IPv6`. */
extern const struct syntax syntax_family;

/* This parses what follows the name of a family other than unicast. */
extern const struct syntax syntax_other_family;

/* This parses the arguments of `announce add-path send`. */
extern const struct syntax syntax_add_path;

/* This parses the arguments of `announce policy`. */
extern const struct syntax syntax_policy;
