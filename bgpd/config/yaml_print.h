/* An outline spelled as YAML. */
#pragma once

#include "bgpd/config/config.h"

void yaml_print(const struct config *, FILE *);
