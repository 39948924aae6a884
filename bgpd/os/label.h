/* Labels on kernel routes, which the packet filter can match. */
#pragma once

#include "common/base.h"

#define LABEL_BITS 8

/* Finds the number, which is never 0; or says what is wrong with the name. */
const char *os_label_find(const char *name, uint32_t *number);

/* Can routes of this family have one? */
bool os_label_exists_for(unsigned int af);
