#include "common/log.h"
#include "common/text.h"
#include "bgpctl/route_input.h"
#include "bgpctl/value.h"

#define PREPEND_MAX 128
#define SECONDS_MAX 86400

static const char *
take_destination(struct request *req, const char *word)
{
	struct ctl_request *r = &req->ctl;

	if (!prefix_parse(word, &r->prefix))
		return "not an address or a prefix";
	if (r->match == LOOKUP_NONE)
		r->match = strchr(word, '/') ? LOOKUP_EXACT : LOOKUP_LONGEST;
	return NULL;
}

static const char *
take_prefix(struct request *req, const char *word)
{
	return prefix_parse(word, &req->route.prefix) ? NULL : "not a prefix";
}

static const char *
take_gateway(struct request *req, const char *word)
{
	struct addr gateway;

	if (!addr_parse(word, &gateway) || !addr_is_host(&gateway))
		return "not the address of a host";
	req->route.nexthop = gateway;
	return NULL;
}

static const char *
copy_name(char name[NAME_SIZE], const char *word)
{
	if (word[0] == '\0')
		return "a name cannot be empty";
	if (strlcpy(name, word, NAME_SIZE) >= NAME_SIZE)
		return "the name is too long";
	return NULL;
}

static const char *
take_name(struct request *req, enum selector_kind kind, const char *word)
{
	req->ctl.neighbor.kind = kind;
	return copy_name(req->ctl.neighbor.name, word);
}

static const char *
take_group(struct request *req, const char *word)
{
	return take_name(req, SELECT_GROUP, word);
}

static const char *
take_address(struct request *req, const char *word)
{
	req->ctl.neighbor.kind = SELECT_ADDRESS;
	if (!prefix_parse(word, &req->ctl.neighbor.prefix))
		return "not an address";
	return NULL;
}

/*
 * A neighbor is given by its address, which may have an interface as in
 * fe80::1%eth0, or by a template's prefix. Any other word is taken as a
 * description.
 */
static const char *
take_neighbor(struct request *req, const char *word)
{
	char *address = xstrdup(word), *interface = address;
	const char *problem = take_address(req, strsep(&interface, "%"));

	if (problem != NULL)
		problem = take_name(req, SELECT_DESCR, word);
	else if (interface != NULL)
		problem = take_name(req, SELECT_ADDRESS, interface);
	free(address);
	return problem;
}

static const char *
take_as(struct request *req, const char *word)
{
	req->ctl.flags |= SHOW_AS;
	return as_parse(word, &req->ctl.as) ? NULL : "not an AS number";
}

/*
 * For `network add` and `network bulk`, the community is attached to the
 * routes. For other commands it is a filter, and may have wildcards.
 */
static const char *
take_community(struct request *req, enum community_kind kind, const char *word)
{
	struct community_pattern pattern;
	struct community_mask wire;
	const char *problem = community_parse(&pattern, kind,
	    kind == COMMUNITY_EXT ? req->subtype : NULL, word);
	bool wild;

	if (problem != NULL)
		return problem;
	wild = pattern.ext_type == EXT_ANY || pattern.ext_subtype == EXT_ANY;
	for (size_t i = 0; i < nitems(pattern.source); i++) {
		if (pattern.source[i] > FROM_ANY && req->route_input != NULL)
			return "neighbor-as and local-as have no meaning here";
		wild |= pattern.source[i] == FROM_ANY;
	}
	if (req->route_input == NULL || req->route_input == route_input_mrt) {
		req->ctl.community = pattern;
		req->ctl.flags |= SHOW_COMMUNITY;
	} else if (wild || !community_resolve(&pattern, 0, 0, &wire)) {
		return "a route's community cannot have a wildcard";
	} else {
		put_bytes(&req->communities[kind], wire.value,
		    community_size(kind));
	}
	return NULL;
}

static const char *
take_basic(struct request *req, const char *word)
{
	return take_community(req, COMMUNITY_BASIC, word);
}

static const char *
take_large(struct request *req, const char *word)
{
	return take_community(req, COMMUNITY_LARGE, word);
}

static const char *
take_subtype(struct request *req, const char *word)
{
	req->subtype = word;
	return NULL;
}

static const char *
take_ext(struct request *req, const char *word)
{
	return take_community(req, COMMUNITY_EXT, word);
}

static const char *
take_number(uint32_t *number, const char *word)
{
	const char *error;

	*number = strtonum(word, 0, UINT32_MAX, &error);
	if (error != NULL || word[strspn(word, "0123456789")] != '\0')
		return "not a number from 0 to 4294967295";
	return NULL;
}

static const char *
take_preference(struct request *req, const char *word)
{
	req->attrs.has |= ATTRS_LOCAL_PREF;
	return take_number(&req->attrs.localpref, word);
}

static const char *
take_metric(struct request *req, const char *word)
{
	req->attrs.has |= ATTRS_MED;
	return take_number(&req->attrs.med, word);
}

static const char *
take_weight(struct request *req, const char *word)
{
	return take_number(&req->route.weight, word);
}

static const char *
take_count(struct request *req, const char *word)
{
	uint32_t count;

	if (take_number(&count, word) != NULL || count > PREPEND_MAX)
		return "not a number from 0 to 128";
	req->route.prepend_self = count;
	return NULL;
}

static const char *
take_seconds(struct request *req, const char *word)
{
	uint32_t *seconds = &req->ctl.seconds;

	if (take_number(seconds, word) != NULL || *seconds == 0 ||
	    *seconds > SECONDS_MAX)
		return "not a number of seconds from 1 to 86400";
	return NULL;
}

static const char *
take_rtable(struct request *req, const char *word)
{
	return take_number(&req->ctl.rtable, word);
}

static const char *
take_path_id(struct request *req, const char *word)
{
	req->ctl.flags |= SHOW_PATH_ID;
	return take_number(&req->ctl.path_id, word);
}

static const char *
take_reason(struct request *req, const char *word)
{
	struct ctl_request *r = &req->ctl;

	if (strlcpy(r->reason, word, sizeof(r->reason)) >= sizeof(r->reason))
		return "a reason can have 255 octets at most";
	return utf8_valid(text_span(word)) ? NULL : "a reason must be UTF-8";
}

/* The route of `explain route` travels in the request's `reason` field. */
static const char *
take_text(struct request *req, const char *word)
{
	return take_reason(req, word) != NULL ? "not a route as it is shown" :
						NULL;
}

static const char *
take_rib(struct request *req, const char *word)
{
	return copy_name(req->ctl.rib, word);
}

static const char *
take_file(struct request *req, const char *word)
{
	req->file = word;
	return NULL;
}

static const struct {
	const char *name;
	const char *(*take)(struct request *, const char *word);
} values[] = {
	{ "<address>", take_address },
	{ "<address[/len]>", take_destination },
	{ "<as>", take_as },
	{ "<as:value>", take_basic },
	{ "<as:value:value>", take_large },
	{ "<count>", take_count },
	{ "<file>", take_file },
	{ "<gateway>", take_gateway },
	{ "<group>", take_group },
	{ "<metric>", take_metric },
	{ "<neighbor>", take_neighbor },
	{ "<path-id>", take_path_id },
	{ "<preference>", take_preference },
	{ "<prefix>", take_prefix },
	{ "<reason>", take_reason },
	{ "<rib>", take_rib },
	{ "<rtable>", take_rtable },
	{ "<seconds>", take_seconds },
	{ "<subtype>", take_subtype },
	{ "<text>", take_text },
	{ "<value>", take_ext },
	{ "<weight>", take_weight },
};

const char *
value_take(struct request *req, struct span name, const char *word)
{
	for (size_t i = 0; i < nitems(values); i++)
		if (span_equal(name, text_span(values[i].name)))
			return values[i].take(req, word);
	fatalx("the command table has an unknown value, %.*s", (int)name.len,
	    (const char *)name.data);
}
