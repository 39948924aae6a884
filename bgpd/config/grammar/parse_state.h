/*
 * A configuration while it is read. Statements may come in any order, so each
 * block keeps only what it said itself, and inheritance waits for the end.
 */
#pragma once

#include "bgpd/config/grammar/action_syntax.h"
#include "bgpd/config/grammar/option.h"

/* An option in a block, as ineffective.c checks it. */
struct option_use {
	const struct option_def *option;
	struct src_pos pos;
	uint32_t value;
	const char
	    *no_effect_reason; /* why it has no effect on some neighbor */
	bool has_effect;       /* on at least one neighbor */
};

/* The top level, a group or a neighbor. */
struct scope {
	struct scope *parent;
	struct peer_selector selector; /* whom its `set` is for */
	struct src_pos pos;
	struct layer layer;
	struct action_list actions;

	VEC(struct option_use) options;
	VEC(struct dump_use) dumps;
	bool keeps_nexthop; /* a neighbor with `transparent-nexthop` */
	bool has_error;	    /* it had an error, so what it lacks is no news */
};

struct parse_state {
	struct sources sources;
	struct parser parser;
	struct config *config;

	struct scope top;
	VEC(struct scope *) groups, neighbors;
	struct dict declared; /* neighbors and networks, by their text */
	VEC(struct src_pos) rule_positions; /* of config->rules */
	struct dict rib_names;	/* as in config->ribs; is it defined? */
	struct dict dump_files; /* their indexes in config->dumps */

	unsigned int blocks; /* that are open */
	unsigned int cannot_run_count;

	/* Until the end, a set's items are mixed with those of the others. */
	struct dict set_names;	   /* as in config->sets; is it defined? */
	VEC(uint64_t) set_numbers; /* the set's index, then the number */
};

void parse_state_init(struct parse_state *, struct buf *messages);

/* The new scope is a group's or a neighbor's, as `whom` says. NULL if full. */
struct scope *parse_state_open_scope(struct parse_state *, struct scope *parent,
    const struct peer_selector *, struct src_pos);

/* Reports an error, with both places, if this was declared before. */
bool parse_state_declare(struct parse_state *, const char *what,
    struct src_pos);

typedef bool statement_parser(struct parse_state *, void *);

/* Reads one, and skips the rest of it after an error. */
void parse_state_read_statement(struct parse_state *, statement_parser *,
    void *);

/* Reports an error unless the statement ends here. */
bool parse_state_end_statement(struct parse_state *);

/* Reads statements up to the closing brace, if an opening one comes next. */
bool parse_state_read_block(struct parse_state *, struct src_pos head,
    statement_parser *, void *);

/* Warns, and keeps the same words as an error for config_can_run(). */
void parse_state_cannot_run(struct parse_state *, struct src_pos, const char *);

/* Moves the actions into the configuration. */
struct slice parse_state_keep_actions(struct parse_state *,
    struct action_list *);

/* Frees the draft. Returns the configuration, or NULL if it had errors. */
void parse_state_free_input(struct parse_state *);
