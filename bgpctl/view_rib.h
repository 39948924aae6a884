/* A path as a record, for every view that shows one. */
#pragma once

#include "common/control/rib.h"
#include "bgpctl/view.h"

/* The text of `show rib`, and of `show rib detail`. */
extern const char path_legend[];
extern const struct column path_columns[];
extern const struct line path_lines[];

/* The lines for what view_attributes() and view_trail() add. */
/* clang-format off */
#define ATTRIBUTE_LINES							\
	{ .text = "    With {payload}" },				\
	{ .text = "    Communities: {communities}" },			\
	{ .text = "    Ext. Communities: {extended_communities}" },	\
	{ .text = "    Large Communities: {large_communities}" },	\
	{ .each = "attributes",						\
	  .text = "    {type}[: {AS} ({router_id})|: {originator}|"	\
		  ": {cluster_list}|: {AS}|"				\
		  ": type {tunnel_type}, label {label}[, {tunnel}]|"	\
		  " #{code}: {data}]" },				\
	{ .each = "diagnostic",						\
	  .text = "    Hop {hop}: AS {as} ({bgp_id})[, left at {time}]"	\
		  "[, after {delay_ms} ms]" }

#define DAMPING_LINE							\
	{ .text = "    Flaps {damping.flaps}, penalty {damping.penalty}"	\
		  "[, reuse in {damping.reuse_in}]" }
/* clang-format on */

/*
 * Reads a CTL_PATH. `trail` is the value of its diagnostic attribute, and the
 * other attributes are left in the viewer's update.
 */
bool view_path_get(struct viewer *, struct cursor *, struct ctl_path *,
    struct span *trail);

/* Makes the viewer's record. The trail may be empty. */
void view_path(struct viewer *, const struct ctl_path *, const struct attrs *,
    struct span trail);

/* Adds `prefix`; and `family`, unless it is unicast. */
void view_destination(struct record *, const struct ctl_path *,
    const uint8_t *key);

/* Adds `payload`, if the NLRI has any. */
void view_payload(struct record *, const struct ctl_path *, const uint8_t *key);

/* Adds the communities, and the attributes that few routes have. */
void view_attributes(struct record *, const struct attrs *);

/* Adds `damping`, if it has flapped. */
void view_damping(struct record *, const struct ctl_damping *);

/* Adds `diagnostic`, unless the trail is empty. */
void view_trail(struct record *, struct span trail);
