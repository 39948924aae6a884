/* The `rde rib` statement, and the names of RIBs in other statements. */
#pragma once

#include "bgpd/config/grammar/option_syntax.h"
#include "bgpd/config/grammar/parse_state.h"

/*
 * This parses `rde rib`. It prints only the Loc-RIB's `include filtered`;
 * rib_conf_format() prints the other RIBs.
 */
extern const struct syntax syntax_rde_rib;

/* This parses and prints a neighbor's `rib`. */
extern const struct syntax syntax_rib;

/* Appends what follows `rde rib` in the definition of a RIB. */
void rib_conf_format(struct buf *, const struct rib_conf *);

/*
 * Reads a RIB's name and stores its number, which is 0 for the Loc-RIB. The RIB
 * may be defined later in the file.
 */
bool rib_read_name(struct parse_state *, uint32_t *number);
const char *rib_name(const struct config *, uint32_t number);

/*
 * Reports each RIB that is used but not defined, or that shares its kernel
 * table with another. Call it after resolve_globals().
 */
void rib_check_all(struct parse_state *);
