#include "common/text.h"
#include "common/wire/message.h"
#include "common/wire/open.h"

#define PARAMETER_CAPABILITIES 2
#define PARAMETER_EXTENDED     255 /* RFC 9072 */

#define RESTART_STATE	     0x8000
#define RESTART_NOTIFICATION 0x4000
#define RESTART_FORWARDING   0x80

#define ADD_PATH_RECEIVE 1
#define ADD_PATH_SEND	 2

static void
put_head(struct buf *b, uint8_t code, uint8_t len)
{
	put8(b, code);
	put8(b, len);
}

static enum value_status
get_multiprotocol(struct open *o, struct cursor *value)
{
	const struct family *family;
	uint16_t afi = get16(value);

	get8(value); /* reserved */
	if ((family = family_find(afi, get8(value))) != NULL)
		o->families |= FAMILY_BIT(family->id);
	return cursor_done(value) ? VALUE_TAKEN : VALUE_MALFORMED;
}

static void
put_multiprotocol(struct buf *b, uint8_t code, const struct open *o)
{
	FAMILY_FOREACH(f, o->families) {
		put_head(b, code, 4);
		put16(b, f->afi);
		put8(b, 0);
		put8(b, f->safi);
	}
}

/* Returns the FAMILY_BIT() of a family that we support, or 0. */
static uint32_t
bit_of(uint16_t afi, unsigned int safi)
{
	const struct family *f = safi <= UINT8_MAX ? family_find(afi, safi) :
						     NULL;

	return f != NULL ? FAMILY_BIT(f->id) : 0;
}

/* Reads the Extended Next Hop Encoding capability (RFC 8950 section 4). */
static enum value_status
get_nexthops(struct open *o, struct cursor *value)
{
	while (value->left > 0) {
		uint16_t afi = get16(value), safi = get16(value);

		if (get16(value) == families[FAMILY_IPV6].afi)
			o->ipv6_nexthops |= bit_of(afi, safi);
	}
	return value->overrun ? VALUE_MALFORMED : VALUE_TAKEN;
}

static void
put_nexthops(struct buf *b, uint8_t code, const struct open *o)
{
	put_head(b, code, 6 * __builtin_popcount(o->ipv6_nexthops));
	FAMILY_FOREACH(f, o->ipv6_nexthops) {
		put16(b, f->afi);
		put16(b, f->safi);
		put16(b, families[FAMILY_IPV6].afi);
	}
}

/* Two Role capabilities that disagree give ROLE_INVALID. */
static enum value_status
get_role(struct open *o, struct cursor *value)
{
	enum role role = 1 + get8(value);

	o->role = o->role == ROLE_NONE || o->role == role ?
	    MIN(role, ROLE_INVALID) :
	    ROLE_INVALID;
	return cursor_done(value) ? VALUE_TAKEN : VALUE_MALFORMED;
}

static void
put_role(struct buf *b, uint8_t code, const struct open *o)
{
	put_head(b, code, 1);
	put8(b, o->role - 1);
}

/*
 * If an OPEN has several Graceful Restart capabilities, the last counts. A
 * faulty one is ignored, since it is not worth the session.
 */
static enum value_status
get_restart(struct open *o, struct cursor *value)
{
	uint16_t head = get16(value);
	struct restart_capability r = { .seconds = head & RESTART_TIME_MAX,
		.restarted = head & RESTART_STATE,
		.notification = head & RESTART_NOTIFICATION };

	while (value->left > 0) {
		uint16_t afi = get16(value);
		uint32_t bit = bit_of(afi, get8(value));

		r.families |= bit;
		r.forwarding |= get8(value) & RESTART_FORWARDING ? bit : 0;
	}
	if (value->overrun)
		return VALUE_IGNORED;
	o->restart = r;
	return VALUE_TAKEN;
}

static void
put_restart(struct buf *b, uint8_t code, const struct open *o)
{
	const struct restart_capability *r = &o->restart;

	put_head(b, code, 2 + 4 * __builtin_popcount(r->families));
	put16(b,
	    r->seconds | (r->restarted ? RESTART_STATE : 0) |
		(r->notification ? RESTART_NOTIFICATION : 0));
	FAMILY_FOREACH(f, r->families) {
		put16(b, f->afi);
		put8(b, f->safi);
		put8(b,
		    r->forwarding & FAMILY_BIT(f->id) ? RESTART_FORWARDING : 0);
	}
}

/*
 * An ADD-PATH capability with an unknown mode is ignored as a whole (RFC 7911
 * section 4).
 */
static enum value_status
get_add_path(struct open *o, struct cursor *value)
{
	uint32_t receive = 0, send = 0;

	while (value->left > 0) {
		uint16_t afi = get16(value);
		uint32_t bit = bit_of(afi, get8(value));
		uint8_t mode = get8(value);

		if (mode == 0 || mode > (ADD_PATH_RECEIVE | ADD_PATH_SEND))
			return VALUE_IGNORED;
		receive |= mode & ADD_PATH_RECEIVE ? bit : 0;
		send |= mode & ADD_PATH_SEND ? bit : 0;
	}
	o->add_path_receive |= receive;
	o->add_path_send |= send;
	return VALUE_TAKEN;
}

static void
put_add_path(struct buf *b, uint8_t code, const struct open *o)
{
	uint32_t either = o->add_path_receive | o->add_path_send;

	put_head(b, code, 4 * __builtin_popcount(either));
	FAMILY_FOREACH(f, either) {
		put16(b, f->afi);
		put8(b, f->safi);
		put8(b,
		    (o->add_path_receive >> f->id & 1) * ADD_PATH_RECEIVE |
			(o->add_path_send >> f->id & 1) * ADD_PATH_SEND);
	}
}

static enum value_status
get_as4(struct open *o, struct cursor *value)
{
	o->as4 = get32(value);
	return cursor_done(value) ? VALUE_TAKEN : VALUE_MALFORMED;
}

static void
put_as4(struct buf *b, uint8_t code, const struct open *o)
{
	put_head(b, code, 4);
	put32(b, o->as4);
}

/*
 * Early revisions of draft-abraitis-bgp-version-capability put a length octet
 * before the text, and later ones do not. The software version is only for
 * display, so a faulty one is ignored.
 */
static enum value_status
get_version(struct open *o, struct cursor *value)
{
	struct span text = cursor_rest(value);
	bool bare = get8(value) + 1UL != text.len;

	if (!bare)
		text = cursor_rest(value);
	if (text.len == 0 || !utf8_valid(text))
		return VALUE_IGNORED;
	o->version_bare = bare;
	o->version_len = text.len;
	memcpy(o->version, text.data, text.len);
	return VALUE_TAKEN;
}

static void
put_version(struct buf *b, uint8_t code, const struct open *o)
{
	put_head(b, code, o->version_len + !o->version_bare);
	if (!o->version_bare)
		put8(b, o->version_len);
	put_bytes(b, o->version, o->version_len);
}

/* clang-format off */
const struct capability_def capability_defs[CAP_COUNT] = {
	[CAP_MULTIPROTOCOL] = { 1, "multiprotocol",
	    .option = "announce capabilities",
	    .get = get_multiprotocol, .put = put_multiprotocol },
	[CAP_REFRESH] = { 2, "route refresh",
	    .option = "announce refresh", .has_level = true,
	    .key = "refresh", .label = "Route Refresh" },
	[CAP_EXTENDED_NEXTHOP] = { 5, "extended next hop",
	    .option = "announce extended nexthop", .has_level = true,
	    .get = get_nexthops, .put = put_nexthops },
	[CAP_EXTENDED_MESSAGE] = { 6, "extended messages",
	    .option = "announce extended message", .has_level = true,
	    .key = "extended_message", .label = "Extended message" },
	[CAP_ROLE] = { 9, "role",
	    .option = "announce policy", .has_level = true,
	    .get = get_role, .put = put_role },
	[CAP_RESTART] = { 64, "graceful restart",
	    .option = "announce restart", .has_level = true,
	    .get = get_restart, .put = put_restart },
	[CAP_AS4] = { 65, "four-octet AS numbers",
	    .option = "announce as-4byte", .has_level = true,
	    .key = "as4byte", .label = "4-byte AS numbers",
	    .get = get_as4, .put = put_as4 },
	[CAP_ADD_PATH] = { 69, "additional paths",
	    .option = "announce add-path",
	    .get = get_add_path, .put = put_add_path },
	[CAP_ENHANCED_REFRESH] = { 70, "enhanced route refresh",
	    .option = "announce enhanced refresh", .has_level = true,
	    .key = "enhanced_refresh", .label = "Enhanced Route Refresh" },
	[CAP_SOFTWARE_VERSION] = { 75, "software version",
	    .get = get_version, .put = put_version },
};
/* clang-format on */

enum capability
capability_with_code(uint8_t code)
{
	enum capability cap = 0;

	while (cap < CAP_COUNT && capability_defs[cap].code != code)
		cap++;
	return cap;
}

static bool
refuse(struct notification *error, enum open_error subcode, const char *reason)
{
	*error = (struct notification){ ERR_OPEN, subcode, .reason = reason };
	return false;
}

static bool
get_capabilities(struct open *o, struct cursor c)
{
	while (c.left > 0) {
		uint8_t code = get8(&c);
		struct cursor value = get_cursor(&c, get8(&c));
		enum capability cap = capability_with_code(code);
		enum value_status status = VALUE_TAKEN;

		if (cap == CAP_COUNT)
			continue;
		if (capability_defs[cap].get != NULL)
			status = capability_defs[cap].get(o, &value);
		if (status == VALUE_MALFORMED)
			return false;
		if (status == VALUE_TAKEN)
			o->capabilities |= CAP_BIT(cap);
	}
	return !c.overrun;
}

static bool
get_parameters(struct open *o, struct cursor c, struct notification *error)
{
	while (c.left > 0) {
		uint8_t type = get8(&c);
		size_t len = o->extended ? get16(&c) : get8(&c);
		struct cursor value = get_cursor(&c, len);

		if (c.overrun)
			return refuse(error, OPEN_MALFORMED,
			    "a parameter runs past the end of their OPEN");
		if (type != PARAMETER_CAPABILITIES)
			return refuse(error, OPEN_BAD_PARAMETER,
			    "their OPEN has a parameter of an unknown type");
		if (!get_capabilities(o, value))
			return refuse(error, OPEN_MALFORMED,
			    "a capability in their OPEN has the wrong length");
	}
	return true;
}

bool
open_decode(struct open *o, struct span body, struct notification *error)
{
	static const uint8_t our_version[] = { 0, BGP_VERSION };
	struct cursor c = cursor_on(body), ahead;
	size_t len;

	*o = (struct open){ 0 };
	if (get8(&c) != BGP_VERSION) {
		refuse(error, OPEN_BAD_VERSION, "they do not speak BGP-4");
		error->data = (struct span){ our_version, sizeof(our_version) };
		return false;
	}
	o->short_as = get16(&c);
	o->holdtime = get16(&c);
	o->bgpid = get32(&c);
	len = get8(&c);

	/*
	 * The type of the first parameter, and not the length, shows whether
	 * the extended form is in use (RFC 9072 section 2).
	 */
	ahead = c;
	if (len != 0 && get8(&ahead) == PARAMETER_EXTENDED) {
		o->extended = true;
		c = ahead;
		len = get16(&c);
	}
	if (c.overrun || len != c.left)
		return refuse(error, OPEN_MALFORMED,
		    "the length of the parameters in their OPEN is wrong");
	return get_parameters(o, c, error);
}

void
open_put_capabilities(struct buf *b, const struct open *o)
{
	for (int cap = 0; cap < CAP_COUNT; cap++) {
		const struct capability_def *def = &capability_defs[cap];

		if (!open_has(o, cap))
			continue;
		if (def->put != NULL)
			def->put(b, def->code, o);
		else
			put_head(b, def->code, 0);
	}
}

static void
put_parameters(struct buf *b, struct span list, bool extended)
{
	if (extended) {
		put8(b, UINT8_MAX);
		put8(b, PARAMETER_EXTENDED);
		put16(b, list.len > 0 ? 3 + list.len : 0);
	} else {
		put8(b, list.len > 0 ? 2 + list.len : 0);
	}
	if (list.len == 0)
		return;
	put8(b, PARAMETER_CAPABILITIES);
	if (extended)
		put16(b, list.len);
	else
		put8(b, list.len);
	put_span(b, list);
}

void
open_put(struct buf *b, const struct open *o)
{
	size_t start = message_begin(b, BGP_OPEN);
	struct buf list = { 0 };

	put8(b, BGP_VERSION);
	put16(b, o->short_as);
	put16(b, o->holdtime);
	put32(b, o->bgpid);
	open_put_capabilities(&list, o);

	/*
	 * 255 octets would fit the short form, but some speakers take that
	 * length as the mark of the extended form.
	 */
	put_parameters(b, buf_span(&list),
	    o->extended || 2 + list.len >= UINT8_MAX);
	buf_free(&list);
	message_end(b, start);
}

uint32_t
open_families(const struct open *o)
{
	return open_has(o, CAP_MULTIPROTOCOL) ? o->families :
						FAMILY_BIT(FAMILY_IPV4);
}
