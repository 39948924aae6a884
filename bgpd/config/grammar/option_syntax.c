#include "bgpd/config/grammar/option_syntax.h"

const char *const syntax_no_yes[] = { "no", "yes", NULL };

bool
layer_give(struct layer *l, size_t offset, const void *value, size_t size)
{
	memcpy((char *)&l->value + offset, value, size);
	memset((char *)&l->given + offset, 0xff, size);
	return true;
}

bool
layer_give_number(struct layer *l, size_t offset, uint32_t value)
{
	return layer_give(l, offset, &value, sizeof(value));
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
syntax_read_number(struct reader *r, const struct option_def *o,
    struct layer *l)
{
	uint32_t n;

	return read_number(r, o->min, o->max, &n) &&
	    layer_give_number(l, o->offset, n);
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
syntax_read_choice(struct reader *r, const struct option_def *o,
    struct layer *l)
{
	uint32_t n;

	return read_choice(r, o->words, &n) &&
	    layer_give_number(l, o->offset, n);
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
flag_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	uint32_t on = true;

	accept_choice(r, syntax_no_yes, &on);
	return layer_give_number(l, o->offset, on);
}

static bool
flag_format(struct buf *out UNUSED, const struct option_def *o,
    const struct settings *s)
{
	return option_number(o, s) != 0;
}

const struct syntax syntax_flag = { .read = flag_read, .format = flag_format };

bool
syntax_read_text(struct reader *r, const struct option_def *o, struct layer *l)
{
	char *text = (char *)&l->value + o->offset;

	memset((char *)&l->given + o->offset, 0xff, o->size);
	if (!read_text(r, text, o->size))
		return false;
	return o->text == NULL || *text != '\0' ||
	    reader_error(r, "\"%s\" cannot be empty", o->name);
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

	return read_speaker_as(r, &as) && layer_give_number(l, o->offset, as);
}

const struct syntax syntax_as = { .read = as_read,
	.format = syntax_format_number };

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
	return layer_give(l, o->offset, as, sizeof(as));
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
