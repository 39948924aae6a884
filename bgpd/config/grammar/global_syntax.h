/* The global options that have a form of their own. */
#pragma once

#include "bgpd/config/grammar/option_syntax.h"

extern const struct syntax syntax_router_id, syntax_version,
    syntax_attribute_code, syntax_metrics;
