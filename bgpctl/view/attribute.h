/*
 * The fields and the text for the path attributes that not every route has.
 * `show rib`, `show mrt` and `explain` share them.
 */
#pragma once

#include "bgpctl/view/view.h"

/*
 * Adds a list for each kind of community that the route has, and the list
 * `attributes` with the rarer attributes, such as AGGREGATOR and unknown ones.
 */
void view_attributes(struct record *, const struct attrs *);

/*
 * Adds the list `diagnostic`, with an object for each hop in the value of a
 * diagnostic attribute. Adds nothing if the value is empty.
 */
void view_diag_attr(struct record *, struct span diag_attr);

/* These lines show the fields of view_attributes() and view_diag_attr(). */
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
/* clang-format on */
