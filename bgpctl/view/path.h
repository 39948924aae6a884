/*
 * The functions that read a path from the daemon and make a record of it. Every
 * view that shows paths shares them.
 */
#pragma once

#include "common/control/rib.h"
#include "bgpctl/view/attribute.h"

/* This line shows the fields of view_damping(). */
/* clang-format off */
#define DAMPING_LINE							\
	{ .text = "    Flaps {damping.flaps}, penalty {damping.penalty}"	\
		  "[, reuse in {damping.reuse_in}]" }
/* clang-format on */

/*
 * Reads and checks the body of a CTL_PATH. `diag_attr` gets the value of the
 * diagnostic attribute, the state's `update` gets the other attributes, and the
 * state's `key` gets an NLRI that is not unicast. Returns false if the body is
 * malformed.
 */
bool view_path_get(struct view_state *, struct cursor *, struct ctl_path *,
    struct span *diag_attr);

/*
 * Builds the whole output record of a path in view_state.record. `diag_attr` is
 * the value of the path's diagnostic attribute, and may be empty.
 */
void view_path(struct view_state *, const struct ctl_path *,
    const struct attrs *, struct span diag_attr);

/*
 * Adds `prefix`. If the family is not unicast, the text comes from `key`, and
 * `family` is added too.
 */
void view_destination(struct record *, const struct ctl_path *,
    const uint8_t *key);

/*
 * Adds `payload`, the part of the NLRI that does not identify the route, such
 * as its labels. Adds nothing if the NLRI has no such part.
 */
void view_payload(struct record *, const struct ctl_path *, const uint8_t *key);

/* Adds the object `damping`, if the route has flapped. */
void view_damping(struct record *, const struct ctl_damping *);
