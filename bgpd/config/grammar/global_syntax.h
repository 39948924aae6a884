/* The values of the global options that need a parser of their own. */
#pragma once

#include "bgpd/config/grammar/option_syntax.h"

extern const struct syntax syntax_router_id;
extern const struct syntax syntax_version;
extern const struct syntax syntax_attribute_code;
extern const struct syntax syntax_metrics;
