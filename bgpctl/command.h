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
struct phrase {
	const char *words; /* keywords, and <values>: see bgpctl/value.h */
	const char *help;  /* what it means, in a few words */
	const struct phrase *arguments[ARGUMENT_TABLES];
	const char *once; /* phrases that share this name exclude each other */
	uint8_t shortest; /* a shorter abbreviation prefers other keywords */

	/* What it does to the order. The request counts if there is a view. */
	enum command request;
	const struct view *view;
	bool (*feed)(const struct order *, struct remote *);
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

extern const struct phrase commands[];

void command_apply(struct order *, const struct phrase *);

/* Returns what is wrong with a whole command line's order, or NULL. */
const char *command_check(const struct order *);

void order_free(struct order *);
