/*
 * An `rtlabel` tags a kernel route so that the packet filter can match it. The
 * label is a realm on Linux and a route label on OpenBSD. FreeBSD has none.
 */
#pragma once

#include "common/base.h"
#include "common/label.h"

/*
 * Looks up a label's name, and stores its number, or 0 if the system has no
 * numbers of its own. Returns NULL, or a constant error message that is to
 * follow the name. It may block, because it can read a file.
 */
const char *os_label_find(const char *name, uint32_t *number);

/*
 * Gives the label a number if os_label_find() left it 0. Only the parent calls
 * this. Returns false if no number is left.
 */
bool os_label_assign(const char *name, uint32_t *number);

/* Returns true if routes of this address family can have a label. */
bool os_label_supported_for(unsigned int af);
