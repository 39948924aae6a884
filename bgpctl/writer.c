#include "bgpctl/writer.h"

#define FLUSH_SIZE (64 * 1024UL)

static bool
flush(struct writer *w)
{
	if (w->out.len > 0)
		fwrite(w->out.data, 1, w->out.len, w->file);
	w->out.len = 0;
	return fflush(w->file) == 0 && !ferror(w->file);
}

void
writer_start(struct writer *w, const struct writer_format *format, FILE *file)
{
	*w = (struct writer){ .format = format, .file = file };
	format->start(w);
}

void
writer_open(struct writer *w, const struct collection *collection)
{
	if (w->collection == NULL) {
		w->collection = collection;
		w->format->open(w);
	}
}

bool
writer_record(struct writer *w, const struct record *r)
{
	w->format->record(w, r);
	return w->out.len < FLUSH_SIZE || flush(w);
}

bool
writer_finish(struct writer *w, const struct record *last)
{
	bool written;

	if (w->collection != NULL)
		w->format->close(w);
	w->format->finish(w, last);
	written = flush(w);
	free(w->state);
	buf_free(&w->out);
	return written;
}
