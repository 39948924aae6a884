/* RIBs: their definitions, and the names that neighbors and rules call them by.
 */
#pragma once

#include "bgpd/config/draft.h"

/* What follows `rde rib`. The Loc-RIB's settings are among the globals. */
bool rib_conf_read(struct draft *);
void rib_conf_format(struct buf *, const struct rib_conf *);

/* A RIB may be named before it is defined. */
bool rib_read_name(struct draft *, uint32_t *number);
const char *rib_name(const struct config *, uint32_t number);

/* Is each one defined, and alone in its kernel table? */
void rib_check_all(struct draft *);
