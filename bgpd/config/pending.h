/*
 * Settings that have their grammar but do not work yet. Each is checked, and
 * kept as canonical text for printing. Loading warns of them, and
 * config_can_run() refuses them.
 */
#pragma once

#include "bgpd/config/outline.h"
#include "bgpd/config/draft.h"
#include "bgpd/config/option_syntax.h"

/* These read the row's `pattern`. Its `text` is a value that asks nothing. */
extern const struct syntax syntax_pending, /* a statement */
    syntax_pending_set,			   /* a list of such members */
    syntax_rtr, syntax_vpn;		   /* the head of a block */

/* Counts a use of something that does not work yet. */
void pending_note(struct draft *, const char *name, struct place);

/* Warns, and keeps the same words as an error for config_can_run(). */
void pending_refuse(struct draft *, struct place, const char *);

/* Reports the uses, and moves the global settings into the configuration. */
void pending_finish_globals(struct draft *);

/* For the neighbor that comes next. */
void pending_finish_neighbor(struct draft *, const struct scope *);

/* Walks the settings of `owner`, if they are at *next, and moves that on. */
void pending_walk(const struct config *, uint32_t owner, size_t *next,
    const struct outline_ops *, void *);
