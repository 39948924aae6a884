#include "bgpd/config/grammar/option_syntax.h"

const char *const syntax_no_yes[] = { "no", "yes", NULL };

bool
layer_set(struct layer *l, size_t offset, const void *value, size_t size)
{
	memcpy((char *)&l->value + offset, value, size);
	memset((char *)&l->given + offset, 0xff, size);
	return true;
}

bool
layer_set_number(struct layer *l, size_t offset, uint32_t value)
{
	return layer_set(l, offset, &value, sizeof(value));
}

const void *
option_field(const struct option_def *o, const struct settings *s)
{
	return (const char *)s + o->offset;
}

uint32_t
option_number(const struct option_def *o, const struct settings *s)
{
	return *(const uint32_t *)option_field(o, s);
}

bool
syntax_read_number(struct parser *parser, const struct option_def *o,
    struct layer *l)
{
	uint32_t n;

	return read_number(parser, o->min, o->max, &n) &&
	    layer_set_number(l, o->offset, n);
}

bool
syntax_format_number(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	buf_printf(out, "%u", option_number(o, s));
	return true;
}

const struct syntax syntax_number = { .read = syntax_read_number,
	.format = syntax_format_number };

bool
syntax_read_choice(struct parser *parser, const struct option_def *o,
    struct layer *l)
{
	uint32_t n;

	return read_choice(parser, o->words, &n) &&
	    layer_set_number(l, o->offset, n);
}

bool
syntax_format_choice(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	buf_printf(out, "%s", o->words[option_number(o, s)]);
	return true;
}

const struct syntax syntax_choice = { .read = syntax_read_choice,
	.format = syntax_format_choice };

static bool
flag_read(struct parser *parser, const struct option_def *o, struct layer *l)
{
	uint32_t on = true;

	accept_choice(parser, syntax_no_yes, &on);
	return layer_set_number(l, o->offset, on);
}

static bool
flag_format(struct buf *out UNUSED, const struct option_def *o,
    const struct settings *s)
{
	return option_number(o, s) != 0;
}

const struct syntax syntax_flag = { .read = flag_read, .format = flag_format };

bool
syntax_read_text(struct parser *parser, const struct option_def *o,
    struct layer *l)
{
	char *text = (char *)&l->value + o->offset;

	memset((char *)&l->given + o->offset, 0xff, o->size);
	if (!read_text(parser, text, o->size))
		return false;
	return o->default_text == NULL || *text != '\0' ||
	    parser_error(parser, "\"%s\" cannot be empty", o->name);
}

bool
syntax_format_text(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	lexer_quote(out, option_field(o, s));
	return true;
}

const struct syntax syntax_text = { .read = syntax_read_text,
	.format = syntax_format_text };

/* Reads an AS number other than 0 (RFC 7607) and AS_TRANS (RFC 6793). */
static bool
read_speaker_as(struct parser *parser, uint32_t *as)
{
	return read_as(parser, as) &&
	    ((*as != 0 && *as != AS_TRANS) ||
		parser_error(parser, "AS %u is reserved", *as));
}

static bool
as_read(struct parser *parser, const struct option_def *o, struct layer *l)
{
	uint32_t as;

	return read_speaker_as(parser, &as) &&
	    layer_set_number(l, o->offset, as);
}

const struct syntax syntax_as = { .read = as_read,
	.format = syntax_format_number };

/*
 * Reads an AS and its optional two-octet substitute. It relies on the
 * substitute being the field after the AS.
 */
static bool
local_as_read(struct parser *parser, const struct option_def *o,
    struct layer *l)
{
	uint32_t as[2];

	if (!read_speaker_as(parser, &as[0]))
		return false;
	as[1] = as[0] > UINT16_MAX ? AS_TRANS : as[0];
	if (parser_at(parser, TOKEN_WORD) &&
	    !read_number(parser, 1, UINT16_MAX, &as[1]))
		return false;
	return layer_set(l, o->offset, as, sizeof(as));
}

static bool
local_as_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	const uint32_t *as = option_field(o, s);

	buf_printf(out, "%u", as[0]);
	if (as[1] != (as[0] > UINT16_MAX ? AS_TRANS : as[0]))
		buf_printf(out, " %u", as[1]);
	return true;
}

const struct syntax syntax_local_as = { .read = local_as_read,
	.format = local_as_format };
