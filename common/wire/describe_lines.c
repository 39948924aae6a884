/*
 * Formats the fields of a message as lines of text. An object becomes a line
 * that starts with its title. A list of values takes as many lines as it needs,
 * each of which starts with the list's key.
 */
#include <inttypes.h>

#include "common/text.h"
#include "common/wire/describe.h"

#define LIST_WIDTH 72 /* a list's line ends once it is longer than this */
#define INDENT	   2

struct line_writer {
	void (*take)(const char *, void *);
	void *arg;
	struct buf line;
	const char *separator; /* goes before the next field on this line */

	/*
	 * The name of the list that was opened last. Each line of its values
	 * begins with this name.
	 */
	const char *list;

	int depth;	  /* the number of open lists */
	int objects;	  /* the number of open objects within lists */
	bool needs_title; /* the next field is the title of an object */
};

static void
end_line(struct line_writer *w)
{
	if (w->line.len > 0)
		w->take(buf_string(&w->line), w->arg);
	w->line.len = 0;
}

static void
put_value(struct buf *b, const struct detail *d)
{
	if (d->kind == DETAIL_NUMBER) {
		buf_printf(b, "%" PRId64, d->number);
	} else if (d->kind == DETAIL_BITS) {
		buf_printf(b, "0x%02" PRIx64, (uint64_t)d->number);
	} else if (d->kind == DETAIL_UNTRUSTED || d->text.len == 0) {
		put8(b, '"');
		text_escape(b, d->text);
		put8(b, '"');
	} else {
		put_span(b, d->text);
	}
}

static void
put_item(struct line_writer *w, const struct detail *d)
{
	if (w->line.len > LIST_WIDTH)
		end_line(w);
	if (w->line.len == 0)
		buf_printf(&w->line, "%*s%s:", INDENT * w->depth, "", w->list);
	put8(&w->line, ' ');
	put_value(&w->line, d);
}

static void
put_field(struct line_writer *w, const struct detail *d)
{
	if (w->needs_title)
		buf_printf(&w->line, "%*s", INDENT * w->depth, "");
	else if (w->line.len == 0)
		buf_printf(&w->line, "%*s%s ", INDENT * (w->depth + 1), "",
		    d->key);
	else
		buf_printf(&w->line, "%s%s ", w->separator, d->key);
	put_value(&w->line, d);
	w->separator = w->needs_title ? ": " : ", ";
	w->needs_title = false;
}

static void
take_detail(const struct detail *d, void *arg)
{
	struct line_writer *w = arg;

	switch (d->kind) {
	case DETAIL_LIST:
		end_line(w);
		w->list = d->key;
		w->depth++;
		break;
	case DETAIL_OBJECT:
		w->needs_title = true;
		w->objects++;
		break;
	case DETAIL_END:
		end_line(w);
		if (w->objects == w->depth)
			w->objects--;
		else
			w->depth--;
		break;
	default:
		if (d->key == NULL)
			put_item(w, d);
		else
			put_field(w, d);
	}
}

void
describe_lines(struct span message, const struct describe_context *context,
    void (*take)(const char *, void *), void *arg)
{
	struct line_writer w = { .take = take,
		.arg = arg,
		.needs_title = true };

	describe_message(message, context, take_detail, &w);
	end_line(&w);
	buf_free(&w.line);
}
