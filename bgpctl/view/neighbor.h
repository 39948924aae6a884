/*
 * This module turns the daemon's description of a neighbor into a record, for
 * every view that shows neighbors. The record's keys are the JSON keys, and
 * session.c lays them out as text.
 */
#pragma once

#include "common/control/neighbor.h"
#include "bgpctl/view/view.h"

/* This template shows a neighbor's state, in a colour that fits the state. */
#define STATE \
	"[{state=Established}{#good}|{state=Idle}{#bad}|{#fair}]{state}{#}"

/* Reads the body of a CTL_NEIGHBOR. Returns false if it is malformed. */
bool view_get_neighbor(struct cursor *, struct ctl_neighbor *);

/*
 * Adds to the view's open record the neighbor's identity, its state, the
 * reason if it is down, and its counts of sessions.
 */
void view_neighbor_status(struct view_state *, const struct ctl_neighbor *);

/* Makes the neighbor's whole record, as `show neighbor` has it. */
void view_describe_neighbor(struct view_state *, const struct ctl_neighbor *);
