/* What a row of the option table is, and the plain forms of a value. */
#pragma once

#include "bgpd/config/grammar/option.h"

enum option_flag {
	OPTION_TOP = 1 << 0,	  /* global, though it has no field there */
	OPTION_ALSO_RTR = 1 << 1, /* an `rtr` block can have it too */
	OPTION_NEEDS_CARP = 1 << 2,
};

/* What a change to a neighbor's option entails; see option_effect.h. */
enum option_effect {
	/* It is read whenever it is needed, so nothing more is to be done. */
	TAKES_EFFECT = 0,
	RESETS_SESSION = 1 << 0,
	/* The session is reset if our OPEN would differ. */
	IN_OPEN = 1 << 1,
	/* Neighbors that differ in it are in different update groups. */
	KEYS_GROUP = 1 << 2,
	/* It keys the group, and every route is sent again when it changes. */
	CHANGES_ENCODING = 1 << 3,
};

struct option_def {
	const char *name;
	const struct syntax *syntax;
	size_t offset, size; /* of its field in struct settings */
	uint32_t default_value, min, max;
	const char *const *words; /* the choices, by value; ends with NULL */
	const char *default_text; /* as its syntax says */
	/* For RESETS_SESSION, if only some changes do. */
	bool (*resets_if)(const struct neighbor_conf *old,
	    const struct neighbor_conf *);
	const char
	    *reset_name; /* in the reason for a reset; by default `name` */
	uint8_t effects; /* enum option_effect */
	uint8_t flags;
	uint8_t family;	   /* enum family_id, if it is about one */
	uint8_t direction; /* likewise */
	bool alias;	   /* read, but printed by another row */
};

typedef bool syntax_parser(struct parser *, const struct option_def *,
    struct layer *);

/* Returns false if the settings have nothing for this row to say. */
typedef bool syntax_formatter(struct buf *, const struct option_def *,
    const struct settings *);

struct syntax {
	syntax_parser *read;
	syntax_formatter *format;

	/* In place of `read`, for a value that is more than a field. */
	bool (*read_in)(struct parse_state *, const struct option_def *,
	    struct scope *, struct src_pos);
};

extern const char *const syntax_no_yes[];

extern const struct syntax syntax_number, /* from `min` to `max` */
    syntax_choice,			  /* one of `words` */
    syntax_flag,			  /* yes, unless "no" follows */
    syntax_text,			  /* `text` is the default */
    syntax_as, syntax_local_as;

/* Steps through the option table, from NULL to NULL. */
const struct option_def *option_next(const struct option_def *);

/* The rest is for building other forms. */
#define SETTING(field) offsetof(struct settings, field)

/* Both set a field of the layer, and return true. */
bool layer_set(struct layer *, size_t offset, const void *, size_t size);
bool layer_set_number(struct layer *, size_t offset, uint32_t);

const void *option_field(const struct option_def *, const struct settings *);
uint32_t option_value(const struct option_def *, const struct settings *);
uint32_t option_number(const struct option_def *, const struct settings *);

syntax_parser syntax_read_number, syntax_read_choice, syntax_read_text;
syntax_formatter syntax_format_number, syntax_format_choice, syntax_format_text;
