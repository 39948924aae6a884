/*
 * The path attributes of a route in decoded form. The decoder produces this
 * form, filters change it, and the encoder writes it. It owns no memory: its
 * spans point into a message, a scratch buffer or a stored attribute set.
 * attribute_table.h lists the attributes.
 */
#pragma once

#include "common/cursor.h"
#include "common/wire/attribute_table.h"

/* The bits of an attribute's flags octet (RFC 4271 section 4.3). */
#define ATTR_OPTIONAL	0x80
#define ATTR_TRANSITIVE 0x40
#define ATTR_PARTIAL	0x20
#define ATTR_LONG	0x10 /* the Extended Length bit */

#define WELL_KNOWN	    ATTR_TRANSITIVE
#define OPTIONAL_TRANSITIVE (ATTR_OPTIONAL | ATTR_TRANSITIVE)

/* The bits of attrs.has, which say that an attribute is present. */
#define ATTRS_MED	       0x01
#define ATTRS_LOCAL_PREF       0x02
#define ATTRS_ATOMIC_AGGREGATE 0x04

#define DEFAULT_LOCAL_PREF 100

/*
 * The next hop is not among these attributes, because one UPDATE can have two:
 * NEXT_HOP and that of MP_REACH_NLRI. struct routes holds it.
 */
struct attrs {
	struct span part[PART_COUNT];
	uint32_t med;
	uint32_t localpref;
	uint8_t origin;
	uint8_t has; /* ATTRS_* */

	/*
	 * Bit n is set if the attribute in part[n] was received with the
	 * Partial bit.
	 */
	uint16_t partial;
};

_Static_assert(PART_COUNT <= 16, "attrs.partial needs a bit for each part");

/* One attribute as it is on the wire. */
struct attribute {
	uint8_t flags, type;
	struct span value;
	struct span whole; /* the header and the value */
};

/* Returns a type's name, such as "AS_PATH", or NULL if it is unknown. */
const char *attribute_name(uint8_t type);

/*
 * Fills in the flags, type and value of the attribute that a part keeps, but
 * not `whole`. It returns false if the part is empty or is PART_OTHERS.
 */
bool attrs_get_part(const struct attrs *, enum attr_part, struct attribute *);

/*
 * Reads the next attribute of a list. It returns false at the end of the list,
 * and the cursor is then overrun if the last attribute was truncated.
 */
static inline bool
attribute_get(struct cursor *c, struct attribute *a)
{
	if (c->left == 0)
		return false;
	a->whole = cursor_rest(c);
	a->flags = get8(c);
	a->type = get8(c);
	a->value = get_span(c, a->flags & ATTR_LONG ? get16(c) : get8(c));
	a->whole.len -= c->left;
	return !c->overrun;
}

/* Returns the value of an attribute in PART_OTHERS, or an empty span. */
static inline struct span
attrs_other(const struct attrs *attrs, uint8_t type)
{
	struct cursor c = cursor_on(attrs->part[PART_OTHERS]);
	struct attribute a;

	while (attribute_get(&c, &a))
		if (a.type == type)
			return a.value;
	return (struct span){ 0 };
}
