/*
 * The command language, as tables of phrases. A command line is one phrase of
 * `commands`, then any of that phrase's arguments in any order. Parsing,
 * abbreviation, help, suggestions and completion all follow from the tables.
 */
#pragma once

#include "common/control/rib.h"
#include "common/wire/aspath.h"
#include "common/wire/family.h"
#include "bgpctl/request.h"

#define ARGUMENT_TABLES 4

/* A table ends with an empty row. */
struct syntax_row {
	const char *words; /* keywords, and <values>: see bgpctl/value.h */
	const char *help;  /* what it means, in a few words */
	const struct syntax_row *arguments[ARGUMENT_TABLES];
	const char *once; /* phrases that share this name exclude each other */
	uint8_t min_abbrev; /* a shorter abbreviation prefers other keywords */

	/* What it does to the order. The request counts if there is a view. */
	enum command command;
	const struct view *view;
	bool (*route_input)(const struct request *, struct daemon_conn *);
	uint32_t flags;
	enum prefix_lookup match;
	enum as_place as_place;
	enum ovs ovs;
	enum avs avs;
	uint8_t origin;
	uint8_t af;
	enum safi safi;
	bool one_line;
};

extern const struct syntax_row commands[];

void command_apply(struct request *, const struct syntax_row *);

/* Returns what is wrong with a whole command line's order, or NULL. */
const char *command_check(const struct request *);

void request_free(struct request *);
