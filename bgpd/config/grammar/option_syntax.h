/*
 * The row of the option table, and the syntaxes that most options use. A syntax
 * is a parser and a formatter for one form of value.
 */
#pragma once

#include "bgpd/config/grammar/option.h"

enum option_flag {
	/* The option is global, though its field is not in global_conf. */
	OPTION_TOP = 1 << 0,
	/* An `rtr` block can have the option too. */
	OPTION_ALSO_RTR = 1 << 1,
	/* The option is parsed and printed, but bgpd cannot run with it. */
	OPTION_NEEDS_CARP = 1 << 2,
};

/*
 * These bits say what a reload does when a neighbor option has changed; see
 * option_effect.h.
 */
enum option_effect {
	/* The option is read each time it is used, so a reload need not act. */
	TAKES_EFFECT = 0,
	/* The session is reset. */
	RESETS_SESSION = 1 << 0,
	/* The session is reset if the change alters the OPEN that we send. */
	IN_OPEN = 1 << 1,
	/* Neighbors that differ in the option get different update groups. */
	KEYS_GROUP = 1 << 2,
	/*
	 * The option changes how routes are encoded, so every route is sent
	 * again. This implies KEYS_GROUP.
	 */
	CHANGES_ENCODING = 1 << 3,
};

/* This is a row of the option table. */
struct option_def {
	/* The name can have several words, such as "rde med compare". */
	const char *name;
	const struct syntax *syntax;
	/* The offset and the size locate the field in struct settings. */
	size_t offset;
	size_t size;
	/* This is the default of a number or a choice. */
	uint32_t default_value;
	/* A number must be from `min` to `max`, inclusive. */
	uint32_t min;
	uint32_t max;
	/* A choice stores the index of one of these words. NULL ends them. */
	const char *const *words;
	/*
	 * This is the default of a text option. An option that has one cannot
	 * be set to the empty string.
	 */
	const char *default_text;
	/*
	 * With RESETS_SESSION, this function decides whether a change resets
	 * the session. If it is NULL, every change does.
	 */
	bool (*resets_if)(const struct neighbor_conf *old,
	    const struct neighbor_conf *);
	/*
	 * When a change resets the session, the reason calls the option by this
	 * name. NULL means `name`.
	 */
	const char *reset_name;
	/* These enum option_effect bits say what a reload does on a change. */
	uint8_t effects;
	/* The flags are enum option_flag bits. */
	uint8_t flags;
	/* An option for one address family has its enum family_id here. */
	uint8_t family;
	/* An option for one direction has its enum direction here. */
	uint8_t direction;
	/* An alias is parsed, but never printed under this name. */
	bool alias;
};

/* Reads an option's value into the layer. Returns false after an error. */
typedef bool syntax_parser(struct parser *, const struct option_def *,
    struct layer *);

/*
 * Appends an option's value, which may be empty. Returns false if the row has
 * no statement to print for these settings.
 */
typedef bool syntax_formatter(struct buf *, const struct option_def *,
    const struct settings *);

struct syntax {
	syntax_parser *read;
	/* The formatter is NULL if the option is not printed from its row. */
	syntax_formatter *format;

	/*
	 * A syntax has this parser instead of `read` if it needs more than the
	 * block's own options, such as the names of RIBs.
	 */
	bool (*read_in)(struct parse_state *, const struct option_def *,
	    struct scope *, struct src_pos);
};

/* These are the words "no" and "yes", at the indexes 0 and 1. */
extern const char *const syntax_no_yes[];

/* The value is a number from the row's `min` to its `max`. */
extern const struct syntax syntax_number;

/* The value is one of the row's `words`. */
extern const struct syntax syntax_choice;

/* The keyword alone means yes, and "yes" or "no" may follow it. */
extern const struct syntax syntax_flag;

/* The value is a word or a quoted string. */
extern const struct syntax syntax_text;

/* The value is an AS number that a BGP speaker can have. */
extern const struct syntax syntax_as;

/* The value is an AS number, and perhaps a two-octet AS for old speakers. */
extern const struct syntax syntax_local_as;

/*
 * Returns the row after the given one, the first row for NULL, and NULL after
 * the last row.
 */
const struct option_def *option_next(const struct option_def *);

/* This is the offset of a field in struct settings. */
#define SETTING(field) offsetof(struct settings, field)

/*
 * Sets the bytes at an offset in the layer's settings, and marks them as given.
 * It returns true, so that it can end a parser's condition.
 */
bool layer_set(struct layer *, size_t offset, const void *, size_t size);

/* Sets a uint32_t field as layer_set() does, and returns true. */
bool layer_set_number(struct layer *, size_t offset, uint32_t);

/* Returns a pointer to the option's field within the settings. */
const void *option_field(const struct option_def *, const struct settings *);

/*
 * Returns a number that is 0 if the option is off or unset: a family's bit, a
 * local address's family, or else the field's first four bytes. For a layer's
 * `given`, it is 0 unless the block sets the option.
 */
uint32_t option_value(const struct option_def *, const struct settings *);

/* Returns the value of an option whose field is a uint32_t. */
uint32_t option_number(const struct option_def *, const struct settings *);

/*
 * Other syntaxes are built from the parsers and formatters of the plain ones.
 */
syntax_parser syntax_read_number, syntax_read_choice, syntax_read_text;
syntax_formatter syntax_format_number, syntax_format_choice, syntax_format_text;
