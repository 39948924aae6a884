#include "bgpctl/output/writer.h"

#define FLUSH_SIZE (64 * 1024UL)

bool
writer_flush(struct writer *w)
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
	return w->out.len < FLUSH_SIZE || writer_flush(w);
}

static void
end_document(struct writer *w, const struct record *last)
{
	w->format->finish(w, last);
	free(w->state);
}

void
writer_stream(struct writer *w, const struct line *lines)
{
	struct record nothing = { 0 };

	record_begin(&nothing, NULL);
	end_document(w, &nothing);
	record_free(&nothing);
	w->out.len = 0;
	w->streaming = true;
	w->report = lines;
}

bool
writer_document(struct writer *w, const struct record *r)
{
	w->format->start(w);
	end_document(w, r);
	return w->out.len < FLUSH_SIZE || writer_flush(w);
}

bool
writer_finish(struct writer *w, const struct record *last)
{
	bool written;

	if (w->streaming)
		w->format->start(w);
	if (w->collection != NULL)
		w->format->close(w);
	end_document(w, last);
	written = writer_flush(w);
	buf_free(&w->out);
	return written;
}
