#include <string.h>

#include "bgpd/config/grammar/capability_option.h"
#include "bgpd/config/grammar/option_syntax.h"
#include "bgpd/config/option_effect.h"

/* Returns the offset of the option's field within struct neighbor_conf. */
static size_t
offset_of(const struct option_def *o)
{
	return o->offset - offsetof(struct settings, neighbor);
}

static bool
differs(const struct option_def *o, const struct neighbor_conf *a,
    const struct neighbor_conf *b)
{
	return memcmp((const char *)a + offset_of(o),
		   (const char *)b + offset_of(o), o->size) != 0;
}

const char *
option_that_resets(const struct neighbor_conf *old,
    const struct neighbor_conf *conf)
{
	for (const struct option_def *o = NULL; (o = option_next(o)) != NULL;) {
		if (!(o->effects & RESETS_SESSION))
			continue;
		if (o->resets_if != NULL ? o->resets_if(old, conf) :
					   differs(o, old, conf))
			return o->reset_name != NULL ? o->reset_name : o->name;
	}
	return NULL;
}

void
option_copy_group_key(struct neighbor_conf *to,
    const struct neighbor_conf *from)
{
	memset(to, 0, sizeof(*to));
	for (const struct option_def *o = NULL; (o = option_next(o)) != NULL;)
		if (o->effects & (KEYS_GROUP | CHANGES_ENCODING))
			memcpy((char *)to + offset_of(o),
			    (const char *)from + offset_of(o), o->size);
}

bool
option_same_encoding(const struct neighbor_conf *a,
    const struct neighbor_conf *b)
{
	for (const struct option_def *o = NULL; (o = option_next(o)) != NULL;)
		if ((o->effects & CHANGES_ENCODING) && differs(o, a, b))
			return false;
	return true;
}

uint32_t
option_capabilities_at(const struct neighbor_conf *conf, enum announce level)
{
	return capability_option_bits(conf, level);
}
