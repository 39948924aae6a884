/* What follows `set`, read and printed. */
#pragma once

#include "bgpd/config/lex/value.h"

struct parse_state;

struct action_list {
	VEC(struct action) in_order; /* the one in which they take effect */
};

/* Adds an action, or a list of them. */
bool action_read(struct parse_state *, struct action_list *);

/* Appends " set { ... }", unless there are none. */
void action_format_all(struct buf *, const struct config *, struct slice);

/* In which direction does a group's or a neighbor's own `set` do this? */
enum direction action_direction(const struct action *);

/* A route label, or the name of a pf table. */
bool read_label(struct parser *, struct named_tag *);

/* Gives a route label its number, or has the file refused. */
void action_find_rtlabel(struct parse_state *, struct named_tag *,
    struct src_pos);

#define ROUTES_AS_TOO_WIDE     "these routes, as a four-octet AS does not fit in it"
#define ROUTES_WITHOUT_RTLABEL "routes of this family, on this system"

void action_warn_no_effect(struct parse_state *, const struct action *,
    const char *unaffected, struct src_pos);

/* Warns if the list has such an action, which nothing would read `where`. */
void action_warn_of(struct parse_state *, const struct action_list *,
    enum action_kind, const char *where, struct src_pos);

/* Tests write a community in the same way. */
bool read_community(struct parser *, enum community_kind,
    struct community_pattern *);
