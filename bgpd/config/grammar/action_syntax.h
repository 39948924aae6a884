/*
 * The actions that follow `set`, parsed and printed. One table in
 * action_syntax.c has a row for each action.
 */
#pragma once

#include "bgpd/config/lex/value.h"

struct parse_state;

/* This holds the actions of one statement or block while the file is parsed. */
struct action_list {
	/* The actions are in the order in which they are applied. */
	VEC(struct action) in_order;
};

/* Reads an action, or a list of actions in braces, and adds to the list. */
bool action_read(struct parse_state *, struct action_list *);

/* Appends " set { ... }" for a slice of config.actions, unless it is empty. */
void action_format_all(struct buf *, const struct config *, struct slice);

/*
 * Returns the direction in which the action applies when it is in the `set`
 * statement of a group or a neighbor.
 */
enum direction action_direction(const struct action *);

/* Reads the name of a route label or of a pf table. */
bool read_label(struct parser *, struct named_tag *);

/*
 * Looks up a route label's number. If the system cannot provide the label, the
 * configuration is marked as one that cannot run.
 */
void action_find_rtlabel(struct parse_state *, struct named_tag *,
    struct src_pos);

/*
 * This ends the warning about a community that has `neighbor-as` or `local-as`
 * in a field that is too narrow for that AS.
 */
#define ROUTES_AS_TOO_WIDE "these routes, as a four-octet AS does not fit in it"

/*
 * This ends the warning about `set rtlabel` for an address family whose kernel
 * routes cannot have a label.
 */
#define ROUTES_WITHOUT_RTLABEL "routes of this family, on this system"

/*
 * Warns that the action has no effect on the routes that `unaffected`
 * describes. Does nothing if `unaffected` is NULL.
 */
void action_warn_no_effect(struct parse_state *, const struct action *,
    const char *unaffected, struct src_pos);

/*
 * Warns of each action of this kind in the list that it has no effect on the
 * routes that `where` describes.
 */
void action_warn_of(struct parse_state *, const struct action_list *,
    enum action_kind, const char *where, struct src_pos);

/*
 * Reads a community of the given kind, for an action, a match or a route
 * target.
 */
bool read_community(struct parser *, enum community_kind,
    struct community_pattern *);
