/*
 * The state of a configuration while it is parsed. Statements may come in any
 * order, so each block keeps only what it sets itself, and check/resolve.c
 * applies inheritance at the end of the file.
 */
#pragma once

#include "bgpd/config/grammar/action_syntax.h"
#include "bgpd/config/grammar/option.h"

/* This records where a block sets an option, for check/lint_options.c. */
struct option_use {
	const struct option_def *option;
	struct src_pos pos;
	/* This is what the block sets the option to, from option_value(). */
	uint32_t value;
	/*
	 * This says why the option has no effect on some neighbor, or is NULL.
	 */
	const char *no_effect_reason;
	/* The option has an effect on at least one neighbor. */
	bool has_effect;
};

/* A scope is the top level, a `group` block or a `neighbor` block. */
struct scope {
	/* The parent is the enclosing scope, and is NULL for the top level. */
	struct scope *parent;
	/* The selector names the neighbors that the scope covers. */
	struct peer_selector selector;
	struct src_pos pos;
	/* The layer has the options that the scope sets itself. */
	struct layer layer;
	/* These are the actions of the scope's `set` statements. */
	struct action_list actions;

	VEC(struct option_use) options;
	VEC(struct dump_use) dumps;
	/*
	 * The scope is a neighbor that has or inherits `transparent-nexthop`.
	 */
	bool keeps_nexthop;
	/*
	 * A statement in the scope was wrong, so a missing option is not
	 * reported as a further error.
	 */
	bool has_error;
};

struct parse_state {
	struct sources sources;
	struct parser parser;
	/* This is the configuration that is being built. */
	struct config *config;

	struct scope top;
	VEC(struct scope *) groups, neighbors;
	/*
	 * This has the text of each thing that must be unique, such as
	 * "neighbor 192.0.2.1"; see parse_state_declare().
	 */
	struct dict declared;
	/* This has the position of each rule in config->rules. */
	VEC(struct src_pos) rule_positions;
	/*
	 * These are the RIBs' names, in the order of config->ribs. A value is
	 * true once the RIB is defined, and false while it has only been used.
	 */
	struct dict rib_names;
	/* This maps an MRT file's name to its index in config->dumps. */
	struct dict dump_files;

	/* This many blocks are open. */
	unsigned int blocks;
	/* This counts the calls of parse_state_cannot_run(). */
	unsigned int cannot_run_count;

	/*
	 * These are the sets' names, each after a digit for its kind, in the
	 * order of config->sets. A value is true once the set is defined, and
	 * false while it has only been used.
	 */
	struct dict set_names;
	/*
	 * This holds the AS numbers of all sets until set_finish(). Each has
	 * its set's index in the upper 32 bits.
	 */
	VEC(uint64_t) set_numbers;
};

/* Starts an empty configuration. Messages will be appended to `messages`. */
void parse_state_init(struct parse_state *, struct buf *messages);

/*
 * Returns a new scope for the group or the neighbor that the selector names.
 * The parse state owns it. Returns NULL after reporting that there are too
 * many.
 */
struct scope *parse_state_open_scope(struct parse_state *, struct scope *parent,
    const struct peer_selector *, struct src_pos);

/*
 * Records a thing that must be unique. If the same text was declared before,
 * reports an error with both positions and returns false.
 */
bool parse_state_declare(struct parse_state *, const char *what,
    struct src_pos);

/* Reads one statement, and returns false after an error. */
typedef bool statement_parser(struct parse_state *, void *);

/*
 * Reads one statement or an empty line. After an error, it skips the rest of
 * the statement.
 */
void parse_state_read_statement(struct parse_state *, statement_parser *,
    void *);

/* Returns true if the statement ends here, and otherwise reports an error. */
bool parse_state_end_statement(struct parse_state *);

/*
 * If an opening brace comes next, reads statements up to the closing brace.
 * Returns false only if that brace is missing, which is reported at `head`.
 */
bool parse_state_read_block(struct parse_state *, struct src_pos head,
    statement_parser *, void *);

/*
 * Warns of something that is valid but that the daemon cannot run with, and
 * keeps the same text as an error for config_can_run().
 */
void parse_state_cannot_run(struct parse_state *, struct src_pos, const char *);

/* Moves the list's actions to config->actions, and returns their slice. */
struct slice parse_state_keep_actions(struct parse_state *,
    struct action_list *);

/*
 * Frees the files, the scopes and the names. It leaves `config`, `set_numbers`
 * and the count of errors, which the caller still needs.
 */
void parse_state_free_input(struct parse_state *);
