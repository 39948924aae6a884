/* The canonical form of a configuration, printed as YAML. */
#pragma once

#include "bgpd/config/model/config.h"

/* Prints the configuration. The caller checks the stream for a write error. */
void yaml_print(const struct config *, FILE *);
