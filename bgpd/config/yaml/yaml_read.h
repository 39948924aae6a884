#pragma once

#include "bgpd/config/lex/lexer.h"

struct translation *yaml_read(struct sources *, const struct source *);
