/*
 * A message's fields as lines. An object is a line that starts with its title,
 * and a list of values is as many lines as it needs, each starting with its
 * key.
 */
#include <inttypes.h>

#include "common/text.h"
#include "common/wire/describe.h"

#define LIST_WIDTH 72 /* past which a list's line takes no more */
#define INDENT	   2

struct typist {
	void (*take)(const char *, void *);
	void *arg;
	struct buf line;
	const char *separator; /* before the next field on this line */
	const char *list;      /* the key of the latest list */
	int depth;	       /* in lists */
	int objects;	       /* that are open, each within a list */
	bool untitled;
};

static void
end_line(struct typist *t)
{
	if (t->line.len > 0)
		t->take(buf_string(&t->line), t->arg);
	t->line.len = 0;
}

static void
put_value(struct buf *b, const struct detail *d)
{
	if (d->kind == DETAIL_NUMBER) {
		buf_printf(b, "%" PRId64, d->number);
	} else if (d->kind == DETAIL_BITS) {
		buf_printf(b, "0x%02" PRIx64, (uint64_t)d->number);
	} else if (d->kind == DETAIL_OUTSIDE || d->text.len == 0) {
		put8(b, '"');
		text_escape(b, d->text);
		put8(b, '"');
	} else {
		put_span(b, d->text);
	}
}

static void
put_item(struct typist *t, const struct detail *d)
{
	if (t->line.len > LIST_WIDTH)
		end_line(t);
	if (t->line.len == 0)
		buf_printf(&t->line, "%*s%s:", INDENT * t->depth, "", t->list);
	put8(&t->line, ' ');
	put_value(&t->line, d);
}

static void
put_field(struct typist *t, const struct detail *d)
{
	if (t->untitled)
		buf_printf(&t->line, "%*s", INDENT * t->depth, "");
	else if (t->line.len == 0)
		buf_printf(&t->line, "%*s%s ", INDENT * (t->depth + 1), "",
		    d->key);
	else
		buf_printf(&t->line, "%s%s ", t->separator, d->key);
	put_value(&t->line, d);
	t->separator = t->untitled ? ": " : ", ";
	t->untitled = false;
}

static void
take_detail(const struct detail *d, void *arg)
{
	struct typist *t = arg;

	switch (d->kind) {
	case DETAIL_LIST:
		end_line(t);
		t->list = d->key;
		t->depth++;
		break;
	case DETAIL_OBJECT:
		t->untitled = true;
		t->objects++;
		break;
	case DETAIL_END:
		end_line(t);
		if (t->objects == t->depth)
			t->objects--;
		else
			t->depth--;
		break;
	default:
		if (d->key == NULL)
			put_item(t, d);
		else
			put_field(t, d);
	}
}

void
describe_lines(struct span message, const struct describe_context *context,
    void (*take)(const char *, void *), void *arg)
{
	struct typist t = { .take = take, .arg = arg, .untitled = true };

	describe_message(message, context, take_detail, &t);
	end_line(&t);
	buf_free(&t.line);
}
