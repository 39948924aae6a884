#include <ctype.h>
#include <strings.h>

#include "common/text.h"
#include "bgpd/config/yaml/yaml_schema.h"
#include "bgpd/config/yaml/yaml_tree.h"

#define WORDS(...) ((const char *const[]){ __VA_ARGS__, NULL })

static const struct {
	const char *keyword;
	enum shape shape;
} shapes[] = {
	{ "descr", SHAPE_TEXT },
	{ "include", SHAPE_TEXT },
	{ "software-version", SHAPE_TEXT },
	{ "tcp md5sig password", SHAPE_TEXT },
	{ "tcp md5sig key", SHAPE_WORDS },
	{ "log updates", SHAPE_WORDS },
	{ "down", SHAPE_REASON },
	{ "listen on", SHAPE_PHRASE },
	{ "network", SHAPE_PHRASE },
	{ "socket", SHAPE_PHRASE },
	{ "neighbor", SHAPE_BLOCK },
	{ "rtr", SHAPE_BLOCK },
	{ "rdomain", SHAPE_BLOCK },
	{ "vpn", SHAPE_BLOCK },
	{ "group", SHAPE_GROUP },
	{ "set", SHAPE_ACTIONS },
	{ "rules", SHAPE_RULES },
	{ "macros", SHAPE_MACROS },
	{ "templates", SHAPE_ANCHORS },
};

static const char *const first_value_keys[] = { "name", "address", "path",
	"limit", "value", "prefix", NULL };

/*
 * The keys of a YAML mapping are translated in this order, which is the one
 * that bgpd.conf needs. "" stands for every key that is not listed.
 */
static const char *const order[] = { "macros", "include", "includes",
	"no local-address", "action", "allow", "deny", "match", "quick", "rib",
	"from", "to", "name", "address", "path", "limit", "value", "prefix",
	"prefixes", "inet", "inet6", "IPv4", "IPv6", "connected", "static",
	"priority", "rtlabel", "protocol", "prefix-set", "or-longer",
	"prefixlen", "maxlen", "out", "customer-as", "source-as", "expires", "",
	"set", "rules" };

static int
fold(char c)
{
	return c == '_' || c == ' ' ? '-' : tolower((unsigned char)c);
}

int
yaml_key_compare(const char *a, const char *b)
{
	for (; *a != '\0' && fold(*a) == fold(*b); a++)
		b++;
	return fold(*a) - fold(*b);
}

bool
yaml_key_in(const char *word, const char *const *keywords)
{
	for (; *keywords != NULL; keywords++)
		if (yaml_key_compare(word, *keywords) == 0)
			return true;
	return false;
}

static bool
begins(const char *word, const char *start)
{
	while (*start != '\0' && fold(*word) == *start)
		word++, start++;
	return *start == '\0';
}

enum shape
yaml_schema_shape(const char *keyword)
{
	size_t len = strlen(keyword);

	for (size_t i = 0; i < nitems(shapes); i++)
		if (yaml_key_compare(keyword, shapes[i].keyword) == 0)
			return shapes[i].shape;
	if (begins(keyword, YAML_MORE))
		return SHAPE_MORE;
	if (begins(keyword, "x-") || *keyword == '.')
		return SHAPE_ANCHORS;
	/* A set's keyword is one word and "-set", unlike "reject as-set". */
	return len > 4 && strcspn(keyword, "-_ ") == len - 4 &&
		yaml_key_compare(keyword + len - 4, "-set") == 0 ?
	    SHAPE_SET :
	    SHAPE_WORDS;
}

const char *
yaml_schema_keyword(const char *keyword)
{
	for (size_t i = 0; i < nitems(shapes); i++)
		if (yaml_key_compare(keyword, shapes[i].keyword) == 0)
			return shapes[i].keyword;
	return keyword;
}

uint32_t
yaml_schema_rank(const char *key)
{
	uint32_t other = 0;

	for (uint32_t i = 0; i < nitems(order); i++) {
		if (yaml_key_compare(key, order[i]) == 0)
			return i;
		if (*order[i] == '\0')
			other = i;
	}
	return other;
}

bool
yaml_schema_is_first_value(const char *key)
{
	return yaml_key_in(key, first_value_keys);
}

bool
yaml_is_true(const char *text)
{
	return yaml_key_in(text, WORDS("true", "yes", "on"));
}

bool
yaml_is_false(const char *text)
{
	return yaml_key_in(text, WORDS("false", "no", "off"));
}

bool
yaml_is_null(const char *text)
{
	return yaml_key_in(text, WORDS("", "~", "null"));
}

bool
yaml_allows(int32_t point)
{
	return point >= 0 && point < YAML_RAW_BYTES &&
	    !text_is_control(point) && point != 0xfffe && point != 0xffff;
}
