/*
 * OpenBSD identifies a route's label by name, but the parent keeps a number.
 * This module assigns the numbers, and implements os/label.h.
 */
#pragma once

#include "bgpd/os/label.h"

/*
 * Returns the number of the named label, or 0 if it has none. With `create`, a
 * new name is given a number unless the numbers have run out.
 */
uint32_t rtlabel_number(const char *name, bool create);

/* Returns the name of a label, which stays valid. The name of 0 is "". */
const char *rtlabel_name(uint32_t number);
