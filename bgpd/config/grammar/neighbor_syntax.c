#include "common/text.h"
#include "bgpd/config/grammar/neighbor_syntax.h"

static bool
local_address_read(struct parser *parser, const struct option_def *o,
    struct layer *l)
{
	char interface[INTERFACE_SIZE];
	struct addr a;

	if (!read_host(parser, &a, interface))
		return false;
	if (a.af == AF_INET)
		return layer_set(l, o->offset, &a, sizeof(a));
	return layer_set(l, o->offset + sizeof(a), &a, sizeof(a)) &&
	    layer_set(l, SETTING(local_interface), interface,
		sizeof(interface));
}

static bool
local_address_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	buf_printf(out, "%s", ADDR_TEXT(&s->neighbor.local_address[o->family]));
	return true;
}

const struct syntax syntax_local_address = { .read = local_address_read,
	.format = local_address_format };

static bool
no_local_address_read(struct parser *parser UNUSED, const struct option_def *o,
    struct layer *l)
{
	static const struct settings none;

	return layer_set(l, o->offset, &none, o->size) &&
	    layer_set(l, SETTING(local_interface), &none, INTERFACE_SIZE);
}

const struct syntax syntax_no_local_address = { .read = no_local_address_read };

static bool
down_read(struct parser *parser, const struct option_def *o, struct layer *l)
{
	char reason[sizeof(l->value.neighbor.down_reason)] = "";
	bool on = !accept_false(parser);

	/* RFC 9003 section 2 requires UTF-8. */
	if (!utf8_valid(text_span(parser_word(parser))))
		return parser_expected(parser, "text in UTF-8");
	if (parser_at(parser, TOKEN_WORD) &&
	    !read_text(parser, reason, sizeof(reason)))
		return false;
	return layer_set_number(l, o->offset, on) &&
	    layer_set(l, SETTING(neighbor.down_reason), reason, sizeof(reason));
}

static bool
down_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	if (s->neighbor.down_reason[0] != '\0')
		lexer_quote(out, s->neighbor.down_reason);
	return option_number(o, s) != 0;
}

const struct syntax syntax_down = { .read = down_read, .format = down_format };

/*
 * Reads a hold time, which is 0 or at least 3 seconds (RFC 4271 section 4.2).
 */
static bool
holdtime_read(struct parser *parser, const struct option_def *o,
    struct layer *l)
{
	if (strcmp(parser_word(parser), "0") == 0)
		return layer_set_number(l, o->offset, 0) && parser_next(parser);
	return syntax_read_number(parser, o, l);
}

const struct syntax syntax_holdtime = { .read = holdtime_read,
	.format = syntax_format_number };

/*
 * Reads `max-prefix` for either direction. It relies on each limit's restart
 * time being the next field of struct neighbor_conf.
 */
static bool
max_prefix_read(struct parser *parser, const struct option_def *o,
    struct layer *l)
{
	uint32_t limit[2] = { 0 };
	struct src_pos at = parser->lexer.pos;
	size_t offset = o->offset;

	if (!read_number(parser, 0, UINT32_MAX, &limit[0]))
		return false;
	if (accept_word(parser, "out"))
		offset = SETTING(neighbor.max_prefix_out);
	if (accept_word(parser, "restart") &&
	    !read_number(parser, 1, UINT16_MAX, &limit[1]))
		return false;
	if (limit[0] == 0 && limit[1] != 0)
		report_warning(parser->lexer.sources, at,
		    "\"restart\" has no effect after \"max-prefix 0\", which is no limit");
	return layer_set(l, offset, limit, sizeof(limit));
}

static bool
max_prefix_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	const uint32_t *limit = option_field(o, s);

	buf_printf(out, "%u%s", limit[0],
	    o->offset == SETTING(neighbor.max_prefix_out) ? " out" : "");
	if (limit[1] > 0)
		buf_printf(out, " restart %u", limit[1]);
	return true;
}

const struct syntax syntax_max_prefix = { .read = max_prefix_read,
	.format = max_prefix_format };

/*
 * Reads `announce all`, `announce self` and so on, from older OpenBGPD. They
 * act as `export` does, and also allow the routes that no rule denies.
 */
static bool
announce_read(struct parser *parser, const struct option_def *o,
    struct layer *l)
{
	return syntax_read_choice(parser, o, l) &&
	    layer_set_number(l, SETTING(neighbor.export_allowed), true);
}

static bool
announce_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	return s->neighbor.export_allowed && syntax_format_choice(out, o, s);
}

static bool
export_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	return !s->neighbor.export_allowed && syntax_format_choice(out, o, s);
}

const struct syntax syntax_announce = { .read = announce_read,
	.format = announce_format };
const struct syntax syntax_export = { .read = syntax_read_choice,
	.format = export_format };

/*
 * These parameters are in the order of the fields of struct damping_conf. The
 * defaults are those of RFC 7196.
 */
static const struct parameter {
	const char *name;
	uint32_t default_value, max;
} damping_parameters[] = {
	{ "half-life", 900, UINT16_MAX },
	{ "reuse", 750, UINT32_MAX },
	{ "suppress", 6000, UINT32_MAX },
	{ "max-suppress", 3600, UINT16_MAX },
};

static bool
damping_read(struct parser *parser, const struct option_def *o, struct layer *l)
{
	const struct damping_conf *conf = &l->value.neighbor.damping;
	uint32_t values[nitems(damping_parameters)] = { 0 }, on = true;
	const struct parameter *p;

	accept_choice(parser, syntax_no_yes, &on);
	while (on && (p = ACCEPT_ROW(parser, damping_parameters)) != NULL) {
		if (values[p - damping_parameters] != 0)
			return parser_error(parser, "\"%s\" is given twice",
			    p->name);
		if (!read_number(parser, 1, p->max,
			&values[p - damping_parameters]))
			return false;
	}
	for (size_t i = 0; on && i < nitems(values); i++)
		if (values[i] == 0)
			values[i] = damping_parameters[i].default_value;
	layer_set(l, o->offset, values, sizeof(values));
	return !on || conf->reuse < conf->suppress ||
	    parser_error(parser, "reuse, %u, must be below suppress, %u",
		conf->reuse, conf->suppress);
}

static bool
damping_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	const uint32_t *values = option_field(o, s);

	for (size_t i = 0; i < nitems(damping_parameters); i++)
		if (values[i] != damping_parameters[i].default_value)
			buf_printf(out, "%s%s %u", out->len > 0 ? " " : "",
			    damping_parameters[i].name, values[i]);
	return values[0] != 0;
}

const struct syntax syntax_damping = { .read = damping_read,
	.format = damping_format };

/*
 * Reads `route-reflector`. It relies on cluster_id being the field after
 * reflector_client.
 */
static bool
reflector_read(struct parser *parser, const struct option_def *o,
    struct layer *l)
{
	uint32_t values[2] = { true, 0 };
	struct addr a;

	if (!accept_choice(parser, syntax_no_yes, &values[0]) &&
	    parser_at(parser, TOKEN_WORD)) {
		if (!addr_parse(parser_word(parser), &a) || a.af != AF_INET ||
		    addr_is_zero(&a))
			return parser_expected(parser,
			    "no, or a cluster id such as 192.0.2.1");
		values[1] = load32(a.bytes);
		parser_next(parser);
	}
	return layer_set(l, o->offset, values, sizeof(values));
}

static bool
reflector_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	if (s->neighbor.cluster_id != 0)
		buf_printf(out, "%s", BGPID_TEXT(s->neighbor.cluster_id));
	return option_number(o, s) != 0;
}

const struct syntax syntax_reflector = { .read = reflector_read,
	.format = reflector_format };

/* Reads `softreconfig`, from older OpenBGPD, which is always on here. */
static bool
softreconfig_read(struct parser *parser, const struct option_def *o,
    struct layer *l UNUSED)
{
	struct src_pos at = parser->lexer.pos;
	uint32_t on;

	if (!read_choice(parser, syntax_no_yes, &on))
		return false;
	if (!on)
		report_warning(parser->lexer.sources, at,
		    "\"%s no\" has no effect: a reload always applies the rules again",
		    o->name);
	return true;
}

const struct syntax syntax_softreconfig = { .read = softreconfig_read };

/*
 * Has the local address of this family changed, and is it in use? It is used
 * for the session, or as the next hop of that family's routes.
 */
static bool
moves_address(const struct neighbor_conf *old, const struct neighbor_conf *conf,
    unsigned int af)
{
	size_t i = af == AF_INET6;
	bool used = conf->key.prefix.af == af ||
	    (conf->families & families_of_af(af)) != 0;

	return used &&
	    !addr_equal(&old->local_address[i], &conf->local_address[i]);
}

bool
local_address_change_resets(const struct neighbor_conf *old,
    const struct neighbor_conf *conf)
{
	return moves_address(old, conf, AF_INET) ||
	    moves_address(old, conf, AF_INET6);
}

bool
port_change_resets(const struct neighbor_conf *old,
    const struct neighbor_conf *conf)
{
	bool connects = !conf->passive && !key_is_template(&conf->key);

	return old->port != conf->port &&
	    (connects || conf->ipsec.protocol != IPSEC_NONE);
}
