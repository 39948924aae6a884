/* A neighbor as a record, for every view that shows one. */
#pragma once

#include "common/control/neighbor.h"
#include "bgpctl/view/view.h"

/* The template for its state. */
#define STATE \
	"[{state=Established}{#good}|{state=Idle}{#bad}|{#fair}]{state}{#}"

/* False if the message is unsound. */
bool view_get_neighbor(struct cursor *, struct ctl_neighbor *);

/* Adds to the viewer's record who it is, its state, and how it has fared. */
void view_standing(struct viewer *, const struct ctl_neighbor *);

/* Makes the whole record, as `show neighbor` has it. */
void view_describe_neighbor(struct viewer *, const struct ctl_neighbor *);
