/* The canonical form of a configuration, printed in bgpd.conf syntax. */
#pragma once

#include "bgpd/config/model/config.h"

void print_conf(const struct config *, FILE *);
