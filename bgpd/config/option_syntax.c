#include "common/text.h"
#include "common/wire/family.h"
#include "common/wire/update.h"
#include "bgpd/config/option_syntax.h"
#include "bgpd/config/rib_syntax.h"

#define AT(field) offsetof(struct settings, field)

const char *const syntax_no_yes[] = { "no", "yes", NULL };

static bool
give(struct layer *l, size_t offset, const void *value, size_t size)
{
	memcpy((char *)&l->value + offset, value, size);
	memset((char *)&l->given + offset, 0xff, size);
	return true;
}

static bool
give_number(struct layer *l, size_t offset, uint32_t value)
{
	return give(l, offset, &value, sizeof(value));
}

static const void *
field(const struct option_def *o, const struct settings *s)
{
	return (const char *)s + o->offset;
}

static uint32_t
number_of(const struct option_def *o, const struct settings *s)
{
	return *(const uint32_t *)field(o, s);
}

static bool
number_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	uint32_t n;

	return read_number(r, o->min, o->max, &n) &&
	    give_number(l, o->offset, n);
}

static bool
number_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	buf_printf(out, "%u", number_of(o, s));
	return true;
}

const struct syntax syntax_number = { .read = number_read,
	.format = number_format };

/* RFC 4271 section 4.2: zero, or at least three seconds. */
static bool
holdtime_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	if (strcmp(reader_word(r), "0") == 0)
		return give_number(l, o->offset, 0) && reader_next(r);
	return number_read(r, o, l);
}

const struct syntax syntax_holdtime = { .read = holdtime_read,
	.format = number_format };

static bool
choice_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	uint32_t n;

	return read_choice(r, o->words, &n) && give_number(l, o->offset, n);
}

static bool
choice_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	buf_printf(out, "%s", o->words[number_of(o, s)]);
	return true;
}

const struct syntax syntax_choice = { .read = choice_read,
	.format = choice_format };

static bool
flag_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	uint32_t on = true;

	accept_choice(r, syntax_no_yes, &on);
	return give_number(l, o->offset, on);
}

static bool
flag_format(struct buf *out UNUSED, const struct option_def *o,
    const struct settings *s)
{
	return number_of(o, s) != 0;
}

const struct syntax syntax_flag = { .read = flag_read, .format = flag_format };

static bool
text_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	char *text = (char *)&l->value + o->offset;

	memset((char *)&l->given + o->offset, 0xff, o->size);
	if (!read_text(r, text, o->size))
		return false;
	return o->text == NULL || *text != '\0' ||
	    reader_error(r, "\"%s\" cannot be empty", o->name);
}

static bool
text_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	lexer_quote(out, field(o, s));
	return true;
}

const struct syntax syntax_text = { .read = text_read, .format = text_format };

static bool
version_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	return utf8_valid(text_span(reader_word(r))) ?
	    text_read(r, o, l) :
	    reader_expected(r, "text in UTF-8");
}

const struct syntax syntax_version = { .read = version_read,
	.format = text_format };

/* RFC 7607 and RFC 6793 keep these two from any speaker. */
static bool
read_speaker_as(struct reader *r, uint32_t *as)
{
	return read_as(r, as) &&
	    ((*as != 0 && *as != AS_TRANS) ||
		reader_error(r, "AS %u is reserved", *as));
}

static bool
as_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	uint32_t as;

	return read_speaker_as(r, &as) && give_number(l, o->offset, as);
}

const struct syntax syntax_as = { .read = as_read, .format = number_format };

/* The field after the AS is what stands for it in two octets. */
static bool
local_as_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	uint32_t as[2];

	if (!read_speaker_as(r, &as[0]))
		return false;
	as[1] = as[0] > UINT16_MAX ? AS_TRANS : as[0];
	if (reader_at(r, TOKEN_WORD) && !read_number(r, 1, UINT16_MAX, &as[1]))
		return false;
	return give(l, o->offset, as, sizeof(as));
}

static bool
local_as_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	const uint32_t *as = field(o, s);

	buf_printf(out, "%u", as[0]);
	if (as[1] != (as[0] > UINT16_MAX ? AS_TRANS : as[0]))
		buf_printf(out, " %u", as[1]);
	return true;
}

const struct syntax syntax_local_as = { .read = local_as_read,
	.format = local_as_format };

static bool
router_id_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	struct addr a;

	if (!addr_parse(reader_word(r), &a) || a.af != AF_INET ||
	    addr_is_zero(&a))
		return reader_expected(r, "an IPv4 address other than 0.0.0.0");
	return give_number(l, o->offset, load32(a.bytes)) && reader_next(r);
}

static bool
router_id_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	buf_printf(out, "%s", BGPID_TEXT(number_of(o, s)));
	return true;
}

const struct syntax syntax_router_id = { .read = router_id_read,
	.format = router_id_format };

static bool
local_address_read(struct reader *r, const struct option_def *o,
    struct layer *l)
{
	char interface[INTERFACE_SIZE];
	struct addr a;

	if (!read_host(r, &a, interface))
		return false;
	if (a.af == AF_INET)
		return give(l, o->offset, &a, sizeof(a));
	return give(l, o->offset + sizeof(a), &a, sizeof(a)) &&
	    give(l, AT(local_interface), interface, sizeof(interface));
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
no_local_address_read(struct reader *r UNUSED, const struct option_def *o,
    struct layer *l)
{
	static const struct settings none;

	return give(l, o->offset, &none, o->size) &&
	    give(l, AT(local_interface), &none, INTERFACE_SIZE);
}

const struct syntax syntax_no_local_address = { .read = no_local_address_read };

static bool
down_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	char reason[sizeof(l->value.neighbor.down_reason)] = "";
	bool on = !accept_false(r);

	/* RFC 9003 section 2 */
	if (!utf8_valid(text_span(reader_word(r))))
		return reader_expected(r, "text in UTF-8");
	if (reader_at(r, TOKEN_WORD) && !read_text(r, reason, sizeof(reason)))
		return false;
	return give_number(l, o->offset, on) &&
	    give(l, AT(neighbor.down_reason), reason, sizeof(reason));
}

static bool
down_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	if (s->neighbor.down_reason[0] != '\0')
		lexer_quote(out, s->neighbor.down_reason);
	return number_of(o, s) != 0;
}

const struct syntax syntax_down = { .read = down_read, .format = down_format };

static void
give_families(struct layer *l, uint32_t bits, bool on, bool enforced)
{
	struct neighbor_conf *value = &l->value.neighbor;

	value->families = (value->families & ~bits) | (on ? bits : 0);
	value->families_enforced = (value->families_enforced & ~bits) |
	    (on && enforced ? bits : 0);
	l->given.neighbor.families |= bits;
	l->given.neighbor.families_enforced |= bits;
}

/* `none` also takes away the other kinds that the block would inherit. */
static bool
family_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	static const char *const kinds[] = { "none", "unicast", NULL };
	uint32_t bits = FAMILY_BIT(o->family), on;

	if (!read_choice(r, kinds, &on))
		return false;
	if (!on)
		bits |= families_of_af(families[o->family].af) &
		    ~l->given.neighbor.families;
	give_families(l, bits, on, accept_word(r, "enforce"));
	return true;
}

static bool
family_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	uint32_t bit = FAMILY_BIT(o->family);

	buf_printf(out, "%s%s", s->neighbor.families & bit ? "unicast" : "none",
	    s->neighbor.families_enforced & bit ? " enforce" : "");
	return true;
}

const struct syntax syntax_family = { .read = family_read,
	.format = family_format };

static bool
other_family_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	uint32_t on = true;

	accept_choice(r, syntax_no_yes, &on);
	give_families(l, FAMILY_BIT(o->family), on, accept_word(r, "enforce"));
	return true;
}

static bool
other_family_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	if (s->neighbor.families_enforced & FAMILY_BIT(o->family))
		buf_printf(out, "enforce");
	return s->neighbor.families & FAMILY_BIT(o->family);
}

const struct syntax syntax_other_family = { .read = other_family_read,
	.format = other_family_format };

/* The field after a limit is its restart time. */
static bool
max_prefix_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	uint32_t limit[2] = { 0 };
	size_t offset = o->offset;

	if (!read_number(r, 0, UINT32_MAX, &limit[0]))
		return false;
	if (accept_word(r, "out"))
		offset = AT(neighbor.max_prefix_out);
	if (accept_word(r, "restart") &&
	    !read_number(r, 1, UINT16_MAX, &limit[1]))
		return false;
	return give(l, offset, limit, sizeof(limit));
}

static bool
max_prefix_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	const uint32_t *limit = field(o, s);

	buf_printf(out, "%u%s", limit[0],
	    o->offset == AT(neighbor.max_prefix_out) ? " out" : "");
	if (limit[1] > 0)
		buf_printf(out, " restart %u", limit[1]);
	return true;
}

const struct syntax syntax_max_prefix = { .read = max_prefix_read,
	.format = max_prefix_format };

/* The older `announce` is `export` with the verdict starting at allow. */
static bool
announce_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	return choice_read(r, o, l) &&
	    give_number(l, AT(neighbor.export_allowed), true);
}

static bool
announce_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	return s->neighbor.export_allowed && choice_format(out, o, s);
}

static bool
export_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	return !s->neighbor.export_allowed && choice_format(out, o, s);
}

const struct syntax syntax_announce = { .read = announce_read,
	.format = announce_format };
const struct syntax syntax_export = { .read = choice_read,
	.format = export_format };

static bool
rde_rib_read(struct draft *d, const struct option_def *o UNUSED,
    struct scope *scope UNUSED, struct place at UNUSED)
{
	return rib_conf_read(d);
}

static bool
rde_rib_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	buf_printf(out, "Loc-RIB include filtered");
	return number_of(o, s) != 0;
}

const struct syntax syntax_rde_rib = { .read_in = rde_rib_read,
	.format = rde_rib_format };

static bool
rib_read(struct draft *d, const struct option_def *o, struct scope *scope,
    struct place at UNUSED)
{
	uint32_t number;

	return rib_read_name(d, &number) &&
	    give_number(&scope->layer, o->offset, number);
}

static bool
rib_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	lexer_quote(out, rib_name(s->config, number_of(o, s)));
	return true;
}

const struct syntax syntax_rib = { .read_in = rib_read, .format = rib_format };

static bool
softreconfig_read(struct reader *r, const struct option_def *o,
    struct layer *l UNUSED)
{
	struct place at = r->lexer.place;
	uint32_t on;

	if (!read_choice(r, syntax_no_yes, &on))
		return false;
	if (!on)
		source_warn(r->lexer.sources, at,
		    "\"%s no\" has no effect: a reload always applies the rules again",
		    o->name);
	return true;
}

const struct syntax syntax_softreconfig = { .read = softreconfig_read };

static bool
attribute_code_read(struct reader *r, const struct option_def *o,
    struct layer *l)
{
	uint32_t code;

	if (!read_number(r, o->min, o->max, &code))
		return false;
	if (attribute_name(code) != NULL)
		return reader_error(r, "%u is the code of %s", code,
		    attribute_name(code));
	return give_number(l, o->offset, code);
}

const struct syntax syntax_attribute_code = { .read = attribute_code_read,
	.format = number_format };

static bool
metrics_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	struct listen_conf on = { 0 };

	return read_word(r, "listen") && read_word(r, "on") &&
	    read_addr(r, &on.addr) && read_word(r, "port") &&
	    read_number(r, 1, UINT16_MAX, &on.port) &&
	    give(l, o->offset, &on, sizeof(on));
}

static bool
metrics_format(struct buf *out, const struct option_def *o UNUSED,
    const struct settings *s)
{
	const struct listen_conf *on = &s->global.metrics;

	buf_printf(out, "listen on %s port %u", ADDR_TEXT(&on->addr), on->port);
	return on->port != 0;
}

const struct syntax syntax_metrics = { .read = metrics_read,
	.format = metrics_format };

/* In the order of struct damping_conf, with the values of RFC 7196. */
static const struct parameter {
	const char *name;
	uint32_t preset, max;
} damping_parameters[] = {
	{ "half-life", 900, UINT16_MAX },
	{ "reuse", 750, UINT32_MAX },
	{ "suppress", 6000, UINT32_MAX },
	{ "max-suppress", 3600, UINT16_MAX },
};

static bool
damping_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	const struct damping_conf *conf = &l->value.neighbor.damping;
	uint32_t values[nitems(damping_parameters)] = { 0 }, on = true;
	const struct parameter *p;

	accept_choice(r, syntax_no_yes, &on);
	while (on && (p = ACCEPT_ROW(r, damping_parameters)) != NULL) {
		if (values[p - damping_parameters] != 0)
			return reader_error(r, "\"%s\" is given twice",
			    p->name);
		if (!read_number(r, 1, p->max, &values[p - damping_parameters]))
			return false;
	}
	for (size_t i = 0; on && i < nitems(values); i++)
		if (values[i] == 0)
			values[i] = damping_parameters[i].preset;
	give(l, o->offset, values, sizeof(values));
	return !on || conf->reuse < conf->suppress ||
	    reader_error(r, "reuse, %u, must be below suppress, %u",
		conf->reuse, conf->suppress);
}

static bool
damping_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	const uint32_t *values = field(o, s);

	for (size_t i = 0; i < nitems(damping_parameters); i++)
		if (values[i] != damping_parameters[i].preset)
			buf_printf(out, "%s%s %u", out->len > 0 ? " " : "",
			    damping_parameters[i].name, values[i]);
	return values[0] != 0;
}

const struct syntax syntax_damping = { .read = damping_read,
	.format = damping_format };

/* The field after the flag is the cluster id. */
static bool
reflector_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	uint32_t values[2] = { true, 0 };
	struct addr a;

	if (!accept_choice(r, syntax_no_yes, &values[0]) &&
	    reader_at(r, TOKEN_WORD)) {
		if (!addr_parse(reader_word(r), &a) || a.af != AF_INET ||
		    addr_is_zero(&a))
			return reader_expected(r,
			    "no, or a cluster id such as 192.0.2.1");
		values[1] = load32(a.bytes);
		reader_next(r);
	}
	return give(l, o->offset, values, sizeof(values));
}

static bool
reflector_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	if (s->neighbor.cluster_id != 0)
		buf_printf(out, "%s", BGPID_TEXT(s->neighbor.cluster_id));
	return number_of(o, s) != 0;
}

const struct syntax syntax_reflector = { .read = reflector_read,
	.format = reflector_format };

static bool
add_path_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	struct add_path_conf conf = { 0 };

	if (!read_choice(r, o->words, &conf.mode))
		return false;
	while (conf.mode >= ADD_PATH_BEST) {
		uint32_t *number = NULL;

		if (conf.plus == 0 && accept_word(r, "plus"))
			number = &conf.plus;
		else if (conf.max == 0 && accept_word(r, "max"))
			number = &conf.max;
		if (number == NULL)
			break;
		if (!read_number(r, 1, UINT16_MAX, number))
			return false;
	}
	conf.enforce = conf.mode != ADD_PATH_NO && accept_word(r, "enforce");
	return give(l, o->offset, &conf, sizeof(conf));
}

static bool
add_path_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	const struct add_path_conf *conf = field(o, s);

	choice_format(out, o, s);
	if (conf->plus != 0)
		buf_printf(out, " plus %u", conf->plus);
	if (conf->max != 0)
		buf_printf(out, " max %u", conf->max);
	if (conf->enforce)
		buf_printf(out, " enforce");
	return true;
}

const struct syntax syntax_add_path = { .read = add_path_read,
	.format = add_path_format };

/* Before OpenBGPD 8 there was no `role`, and it was named here. */
static bool
policy_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	static const char *const roles[] = { ROLE_NAMES, NULL };
	uint32_t role, level = ANNOUNCE_YES;

	if (accept_choice(r, roles + 1, &role))
		give_number(l, AT(neighbor.role), role + 1);
	else if (!read_choice(r, o->words, &level))
		return false;
	if (level == ANNOUNCE_YES && accept_word(r, "enforce"))
		level = ANNOUNCE_ENFORCE;
	return give_number(l, o->offset, level);
}

const struct syntax syntax_policy = { .read = policy_read,
	.format = choice_format };
