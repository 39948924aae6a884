/* A path as a record, for every view that shows one. */
#pragma once

#include "common/control/rib.h"
#include "bgpctl/view/attribute.h"

/* The line for what view_damping() adds. */
/* clang-format off */
#define DAMPING_LINE							\
	{ .text = "    Flaps {damping.flaps}, penalty {damping.penalty}"	\
		  "[, reuse in {damping.reuse_in}]" }
/* clang-format on */

/*
 * Reads a CTL_PATH. `trail` is the value of its diagnostic attribute, and the
 * other attributes are left in the viewer's update.
 */
bool view_path_get(struct view_state *, struct cursor *, struct ctl_path *,
    struct span *diag_attr);

/* Makes the viewer's record. The trail may be empty. */
void view_path(struct view_state *, const struct ctl_path *,
    const struct attrs *, struct span diag_attr);

/* Adds `prefix`; and `family`, unless it is unicast. */
void view_destination(struct record *, const struct ctl_path *,
    const uint8_t *key);

/* Adds `payload`, if the NLRI has any. */
void view_payload(struct record *, const struct ctl_path *, const uint8_t *key);

/* Adds `damping`, if it has flapped. */
void view_damping(struct record *, const struct ctl_damping *);
