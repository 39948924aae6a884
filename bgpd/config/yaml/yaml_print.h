/* An outline spelled as YAML. */
#pragma once

#include "bgpd/config/model/config.h"

void yaml_print(const struct config *, FILE *);
