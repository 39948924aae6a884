#include "common/wire/family.h"
#include "bgpd/config/grammar/capability_syntax.h"

/*
 * Turns the families in `bits` on or off in a block. The block still inherits
 * the other families.
 */
static void
set_families(struct layer *l, uint32_t bits, bool on, bool enforced)
{
	struct neighbor_conf *value = &l->value.neighbor;

	value->families = (value->families & ~bits) | (on ? bits : 0);
	value->families_enforced = (value->families_enforced & ~bits) |
	    (on && enforced ? bits : 0);
	l->given.neighbor.families |= bits;
	l->given.neighbor.families_enforced |= bits;
}

static bool
accept_enforce(struct parser *parser, bool family_is_on)
{
	struct src_pos at = parser->lexer.pos;
	bool enforce = accept_word(parser, "enforce");

	if (enforce && !family_is_on)
		report_warning(parser->lexer.sources, at,
		    "\"enforce\" has no effect on a family that is taken away");
	return enforce;
}

/*
 * Reads "unicast" or "none". "none" also turns off the other SAFIs of that
 * address family that the block would inherit.
 */
static bool
family_read(struct parser *parser, const struct option_def *o, struct layer *l)
{
	static const char *const kinds[] = { "none", "unicast", NULL };
	uint32_t bits = FAMILY_BIT(o->family), on;

	if (!read_choice(parser, kinds, &on))
		return false;
	if (!on)
		bits |= families_of_af(families[o->family].af) &
		    ~l->given.neighbor.families;
	set_families(l, bits, on, accept_enforce(parser, on));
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
other_family_read(struct parser *parser, const struct option_def *o,
    struct layer *l)
{
	uint32_t on = true;

	accept_choice(parser, syntax_no_yes, &on);
	set_families(l, FAMILY_BIT(o->family), on, accept_enforce(parser, on));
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

static bool
add_path_read(struct parser *parser, const struct option_def *o,
    struct layer *l)
{
	struct add_path_conf conf = { 0 };

	if (!read_choice(parser, o->words, &conf.mode))
		return false;
	while (conf.mode >= ADD_PATH_BEST) {
		uint32_t *number = NULL;

		if (conf.plus == 0 && accept_word(parser, "plus"))
			number = &conf.plus;
		else if (conf.max == 0 && accept_word(parser, "max"))
			number = &conf.max;
		if (number == NULL)
			break;
		if (!read_number(parser, 1, UINT16_MAX, number))
			return false;
	}
	conf.enforce = conf.mode != ADD_PATH_NO &&
	    accept_word(parser, "enforce");
	return layer_set(l, o->offset, &conf, sizeof(conf));
}

static bool
add_path_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	const struct add_path_conf *conf = option_field(o, s);

	syntax_format_choice(out, o, s);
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

/*
 * Reads `announce policy`, which also accepts the name of a role. OpenBGPD had
 * no `role` option before version 8, and named the role here.
 */
static bool
policy_read(struct parser *parser, const struct option_def *o, struct layer *l)
{
	static const char *const roles[] = { ROLE_NAMES, NULL };
	uint32_t role, level = ANNOUNCE_YES;

	if (accept_choice(parser, roles + 1, &role))
		layer_set_number(l, SETTING(neighbor.role), role + 1);
	else if (!read_choice(parser, o->words, &level))
		return false;
	if (level == ANNOUNCE_YES && accept_word(parser, "enforce"))
		level = ANNOUNCE_ENFORCE;
	return layer_set_number(l, o->offset, level);
}

const struct syntax syntax_policy = { .read = policy_read,
	.format = syntax_format_choice };
