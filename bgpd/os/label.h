/* Labels on kernel routes, which the packet filter can match. */
#pragma once

#include "common/base.h"
#include "common/label.h"

/* Finds the number, if the system has one; or says what is wrong. May block. */
const char *os_label_find(const char *name, uint32_t *number);

/* Then, in the parent: makes sure of a number other than 0, if one is left. */
bool os_label_keep(const char *name, uint32_t *number);

/* Can routes of this family have one? */
bool os_label_exists_for(unsigned int af);
