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
	const struct prerequisite *prerequisite;
	struct place place;
	uint32_t value;
	const char *obstacle; /* why it has no effect on some neighbor */
	bool has_effect;      /* on at least one neighbor */
};

/* The top level, a group or a neighbor. */
struct scope {
	struct scope *parent;
	struct peer_selector selector; /* whom its `set` is for */
	struct place place;
	struct layer layer;
	struct action_list actions;

	VEC(struct option_use) options;
	VEC(struct dump_use) dumps;
	bool keeps_nexthop; /* a neighbor with `transparent-nexthop` */
	bool broken;	    /* it had an error, so what it lacks is no news */
};

struct draft {
	struct sources sources;
	struct reader reader;
	struct config *config;

	struct scope top;
	VEC(struct scope *) groups, neighbors;
	struct dict declared; /* neighbors and networks, by their text */
	VEC(struct place) rule_places; /* of config->rules */
	struct dict rib_names;	       /* as in config->ribs; is it defined? */
	struct dict dump_files;	       /* their indexes in config->dumps */

	unsigned int blocks; /* that are open */
	unsigned int refusals;

	/* Until the end, a set's items are mixed with those of the others. */
	struct dict set_names;	   /* as in config->sets; is it defined? */
	VEC(uint64_t) set_numbers; /* the set's index, then the number */
};

void draft_init(struct draft *, struct buf *messages);

/* The new scope is a group's or a neighbor's, as `whom` says. NULL if full. */
struct scope *draft_open(struct draft *, struct scope *parent,
    const struct peer_selector *, struct place);

/* Reports an error, with both places, if this was declared before. */
bool draft_declare(struct draft *, const char *what, struct place);

typedef bool draft_statement(struct draft *, void *);

/* Reads one, and skips the rest of it after an error. */
void draft_read_statement(struct draft *, draft_statement *, void *);

/* Reports an error unless the statement ends here. */
bool draft_end_statement(struct draft *);

/* Reads statements up to the closing brace, if an opening one comes next. */
bool draft_read_block(struct draft *, struct place head, draft_statement *,
    void *);

/* Warns, and keeps the same words as an error for config_can_run(). */
void draft_refuse(struct draft *, struct place, const char *);

/* Moves the actions into the configuration. */
struct slice draft_keep_actions(struct draft *, struct action_list *);

/* Frees the draft. Returns the configuration, or NULL if it had errors. */
struct config *draft_finish(struct draft *);
