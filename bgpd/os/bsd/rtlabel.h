/* OpenBSD knows a route's label by name. The numbers are the parent's own. */
#pragma once

#include "bgpd/os/label.h"

/* 0 if it has none; with `create`, only if the numbers have run out. */
uint32_t rtlabel_number(const char *name, bool create);

/* "" for 0. */
const char *rtlabel_name(uint32_t number);
