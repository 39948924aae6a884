/*
 * The text format, which follows the collection's layout.
 *
 * A table is written one batch of rows at a time, with each column as wide as
 * its widest cell so far. Most tables are one batch, and so align exactly.
 * Longer tables stream in constant memory, and a column widens when it must.
 */
#include <assert.h>

#include "common/text.h"
#include "bgpctl/output/writer.h"

#define BATCH_ROWS  16384
#define COLUMNS_MAX 16

/* A cell's length in bytes, and its width in columns of the terminal. */
struct cell {
	uint32_t len, width;
};

/*
 * A cell with this width is not part of a row, but whole lines between two
 * rows.
 */
#define WHOLE_LINES UINT32_MAX

struct table {
	size_t columns;
	uint32_t widths[COLUMNS_MAX];

	/* The cells that have not been written yet, row by row. */
	VEC(struct cell) cells;
	struct buf text; /* the text of `cells`, in order */
};

/*
 * Makes a cell of the text that was appended to the table since offset `start`.
 */
static void
add_cell(struct table *t, size_t column, size_t start)
{
	struct span text = { t->text.data + start, t->text.len - start };
	struct cell cell = { text.len, template_width(text) };

	VEC_PUSH(&t->cells, cell);
	t->widths[column] = MAX(t->widths[column], cell.width);
}

static void
put_row(struct writer *w, const struct cell *cells, struct cursor *text)
{
	const struct column *columns = w->collection->layout.columns;
	const struct table *t = w->state;
	size_t start = w->out.len, gap = 0;

	for (size_t i = 0; i < t->columns; i++) {
		size_t spare = t->widths[i] - cells[i].width;
		size_t before = columns[i].width > 0 ? spare : 0;

		memset(buf_extend(&w->out, gap + before), ' ', gap + before);
		put_span(&w->out, get_span(text, cells[i].len));
		gap = spare - before + 1;
	}
	template_end_line(&w->out, start);
}

static void
put_batch(struct writer *w)
{
	struct table *t = w->state;
	struct cursor text = cursor_on(buf_span(&t->text));

	for (size_t i = 0; i < t->cells.count;) {
		const struct cell *cell = &t->cells.items[i];

		if (cell->width == WHOLE_LINES)
			put_span(&w->out, get_span(&text, cell->len));
		else
			put_row(w, cell, &text);
		i += cell->width == WHOLE_LINES ? 1 : t->columns;
	}
	t->cells.count = t->text.len = 0;
}

static void
on_start(struct writer *w)
{
	w->state = xcalloc(1, sizeof(struct table));
}

static void
on_open(struct writer *w)
{
	const struct layout *layout = &w->collection->layout;
	struct table *t = w->state;

	if (layout->legend != NULL)
		buf_printf(&w->out, "%s\n", layout->legend);
	buf_reserve(&t->text, 1);
	for (const struct column *c = layout->columns;
	     c != NULL && c->heading != NULL; c++) {
		size_t start = t->text.len;

		assert(t->columns < COLUMNS_MAX);
		t->widths[t->columns] = abs(c->width);
		if (c->heading[0] != '\0') {
			template_paint(&t->text, text_span("bold"));
			put_span(&t->text, text_span(c->heading));
			template_paint(&t->text, text_span(""));
		}
		add_cell(t, t->columns++, start);
	}
	if (t->text.len == 0)
		t->cells.count = 0;
}

/*
 * Joins the lines of the record at offset `start` with semicolons. The record
 * begins with an empty line, whose newline moves to the record's end.
 */
static void
join_lines(struct buf *text, size_t start)
{
	for (size_t i = start + 1; i < text->len; i++)
		text->data[i - 1] = text->data[i] == '\n' ? ';' : text->data[i];
	text->data[text->len - 1] = '\n';
}

static void
add_row(struct writer *w, const struct record *r, const struct field *scope)
{
	struct table *t = w->state;

	for (size_t i = 0; i < t->columns; i++) {
		size_t start = t->text.len;

		template_fill(&t->text, w->collection->layout.columns[i].cell,
		    r, scope);
		add_cell(t, i, start);
	}
}

static void
on_record(struct writer *w, const struct record *r)
{
	const struct layout *layout = &w->collection->layout;
	const struct field *top = r->fields.items, *list;
	struct table *t = w->state;
	struct buf *out = t->columns > 0 ? &t->text : &w->out;
	size_t start = out->len;

	for (size_t i = 0; i < nitems(layout->lines); i++)
		template_lines(out, layout->lines[i], r, top);
	if (w->one_line)
		join_lines(out, start);
	if (t->columns > 0 && out->len > start)
		VEC_PUSH(&t->cells,
		    (struct cell){ out->len - start, WHOLE_LINES });
	if (layout->rows == NULL)
		add_row(w, r, top);
	else if ((list = field_find(top, text_span(layout->rows))) != NULL)
		for (const struct field *f = NULL; field_next(list, &f);)
			add_row(w, r, f);
	if (t->cells.count >= BATCH_ROWS * t->columns)
		put_batch(w);
}

static void
on_finish(struct writer *w, const struct record *last)
{
	static const struct line result[] = {
		{ .text = "{status=OK}request processed"
			  "[{routes=1}, 1 route|, {routes} routes]" },
		{ 0 },
	};
	struct table *t = w->state;

	template_lines(&w->out, w->report != NULL ? w->report : result, last,
	    last->fields.items);
	VEC_FREE(&t->cells);
	buf_free(&t->text);
}

const struct writer_format writer_text = { on_start, on_open, on_record,
	put_batch, on_finish };
