/* What follows `announce`, where that is more than a choice. */
#pragma once

#include "bgpd/config/grammar/option_syntax.h"

extern const struct syntax syntax_family, syntax_other_family, syntax_add_path,
    syntax_policy;
