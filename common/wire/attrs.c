/* Lookups in ATTRIBUTE_TABLE for code that shows attributes. */
#include "common/wire/attrs.h"

const char *
attribute_name(uint8_t type)
{
#define NAME(type, code, name, ...) [type] = (name),
	static const char *const names[] = { ATTRIBUTE_TABLE(NAME) };

	return type < nitems(names) ? names[type] : NULL;
}

bool
attrs_get_part(const struct attrs *attrs, enum attr_part part,
    struct attribute *a)
{
#define HEADER(type, code, name, flags, part, ...) { part, flags, type },
	static const struct {
		uint8_t part, flags, type;
	} rows[] = { ATTRIBUTE_TABLE(HEADER) };

	for (size_t i = 0; i < nitems(rows); i++) {
		if (rows[i].part != part)
			continue;
		*a = (struct attribute){ rows[i].flags, rows[i].type,
			.value = attrs->part[part] };
		if (attrs->partial >> part & 1)
			a->flags |= ATTR_PARTIAL;
		return a->value.len > 0;
	}
	return false;
}
