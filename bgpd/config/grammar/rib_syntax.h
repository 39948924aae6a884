/* RIBs: their definitions, and their names in neighbors and rules. */
#pragma once

#include "bgpd/config/grammar/option_syntax.h"
#include "bgpd/config/grammar/parse_state.h"

/* `rde rib`, and a neighbor's `rib`. The first prints only the Loc-RIB. */
extern const struct syntax syntax_rde_rib, syntax_rib;

void rib_conf_format(struct buf *, const struct rib_conf *);

/* A RIB may be named before it is defined. */
bool rib_read_name(struct parse_state *, uint32_t *number);
const char *rib_name(const struct config *, uint32_t number);

/* Is each one defined, and alone in its kernel table? */
void rib_check_all(struct parse_state *);
