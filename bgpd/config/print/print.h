#pragma once

#include "bgpd/config/model/config.h"

void print_conf(const struct config *, FILE *);
