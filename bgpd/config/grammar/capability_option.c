#include <assert.h>
#include <string.h>

#include "common/wire/open.h"
#include "bgpd/config/grammar/capability_option.h"

/* Returns the offset in struct settings of the capability's option. */
static size_t
offset_of(enum capability cap)
{
	static const struct option_def *found[CAP_COUNT];

	for (const struct option_def *o = NULL;
	     found[cap] == NULL && (o = option_next(o)) != NULL;)
		if (strcmp(o->name, capability_defs[cap].option) == 0)
			found[cap] = o;
	assert(found[cap] != NULL && found[cap]->size == sizeof(uint32_t));
	return found[cap]->offset;
}

bool
capability_option_is_level(const struct option_def *o)
{
	for (int cap = 0; cap < CAP_COUNT; cap++)
		if (capability_defs[cap].has_level &&
		    offset_of(cap) == o->offset)
			return true;
	return false;
}

uint32_t
capability_option_bits(const struct neighbor_conf *conf, enum announce level)
{
	uint32_t bits = 0, value;

	for (int cap = 0; cap < CAP_COUNT; cap++) {
		if (!capability_defs[cap].has_level)
			continue;
		memcpy(&value,
		    (const char *)conf + (offset_of(cap) - SETTING(neighbor)),
		    sizeof(value));
		if (value >= level)
			bits |= CAP_BIT(cap);
	}
	return bits;
}
