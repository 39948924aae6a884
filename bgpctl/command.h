/*
 * The command language, as tables. A command line is the words of one row of
 * `commands`, followed by any rows of that command's argument tables, in any
 * order. Parsing, abbreviation, help, suggestions and completion all follow
 * from the tables, so a new command needs only its row.
 */
#pragma once

#include "common/control/rib.h"
#include "common/wire/aspath.h"
#include "common/wire/family.h"
#include "bgpctl/request.h"

#define ARGUMENT_TABLES 4

/* One command, or one argument of a command. A table ends with a zeroed row. */
struct syntax_row {
	/*
	 * Keywords and <values>, between spaces. bgpctl/value.c lists the
	 * values.
	 */
	const char *words;

	/* What the row means, in a few words, for `help` and for completion. */
	const char *help;

	/* The tables of the arguments that may follow a command. */
	const struct syntax_row *arguments[ARGUMENT_TABLES];

	/*
	 * Rows with the same `once` exclude each other on a command line. The
	 * text, such as "family", completes the error "more than one ...".
	 */
	const char *once;

	/*
	 * An abbreviation with fewer letters than this means this row only if
	 * it fits no other row. Set it on a new row that would make an
	 * abbreviation ambiguous that works in an earlier release.
	 */
	uint8_t min_abbrev;

	/*
	 * The remaining fields are what the row sets in the request; a zero
	 * sets nothing. `command` is set only if the row has a view.
	 */
	enum command command;
	const struct view *view;
	bool (*route_input)(const struct request *, struct daemon_conn *);
	uint32_t flags;
	enum prefix_lookup match;
	enum as_position as_place;
	enum ovs ovs;
	enum avs avs;
	uint8_t origin;
	uint8_t af;
	enum safi safi;
	bool one_line;
};

/* All commands, in the order in which `help` lists them. */
extern const struct syntax_row commands[];

/* Sets in the request whatever the row specifies. */
void command_apply(struct request *, const struct syntax_row *);

/*
 * Checks a complete request for arguments that do not go together. Returns a
 * static error message, or NULL if there is no error.
 */
const char *command_check(const struct request *);

/* Frees the buffers of a request, but not the structure. */
void request_free(struct request *);
