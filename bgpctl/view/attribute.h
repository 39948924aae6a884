/* The attributes that not every route has, as fields of its record. */
#pragma once

#include "bgpctl/view/view.h"

/* Adds the communities, and the attributes that few routes have. */
void view_attributes(struct record *, const struct attrs *);

/* Adds `diagnostic`, unless the trail is empty. */
void view_diag_attr(struct record *, struct span diag_attr);

/* The lines for what view_attributes() and view_diag_attr() add. */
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
