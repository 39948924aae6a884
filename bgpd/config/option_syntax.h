/* The forms that an option's value can have, for the option table. */
#pragma once

#include "bgpd/config/option.h"

enum option_flag {
	OPTION_TOP = 1 << 0,  /* global, though it has no field there */
	OPTION_LINK = 1 << 1, /* an `rtr` block can have it too */
	OPTION_NEEDS_CARP = 1 << 2,
};

struct option_def {
	const char *name;
	const struct syntax *syntax;
	size_t offset, size; /* of its field in struct settings */
	uint32_t preset, min, max;
	const char *const *words; /* the choices, by value; ends with NULL */
	const char *text;	  /* as its syntax says */
	uint8_t flags;
	uint8_t family;	   /* enum family_id, if it is about one */
	uint8_t direction; /* likewise */
	bool alias;	   /* read, but printed by another row */
};

struct syntax {
	bool (*read)(struct reader *, const struct option_def *,
	    struct layer *);

	/* Returns false if the settings have nothing for this row to say. */
	bool (*format)(struct buf *, const struct option_def *,
	    const struct settings *);

	/* In place of `read`, for a value that is more than a field. */
	bool (*read_in)(struct draft *, const struct option_def *,
	    struct scope *, struct place);
};

extern const char *const syntax_no_yes[];

extern const struct syntax syntax_number, /* from `min` to `max` */
    syntax_holdtime,			  /* likewise, or 0 */
    syntax_choice,			  /* one of `words` */
    syntax_flag,			  /* yes, unless "no" follows */
    syntax_text,			  /* `text` is the default */
    syntax_version,			  /* likewise, in UTF-8 */
    syntax_as, syntax_local_as, syntax_router_id, syntax_local_address,
    syntax_no_local_address, syntax_down, syntax_family, syntax_other_family,
    syntax_max_prefix, syntax_announce, syntax_export, syntax_rde_rib,
    syntax_rib, syntax_softreconfig, syntax_attribute_code, syntax_metrics,
    syntax_damping, syntax_reflector, syntax_add_path, syntax_policy;
