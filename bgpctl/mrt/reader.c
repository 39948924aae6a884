/* The file is read a piece at a time, and its flaws are told at the end. */
#include <errno.h>

#include "bgpctl/mrt/item.h"
#include "bgpctl/mrt/progress.h"
#include "bgpctl/mrt/decompress.h"

static const char *const remarks[REMARK_COUNT] = {
	[DAMAGED] = "damaged records skipped",
	[UNFIT] = "entries with malformed attributes skipped",
	[MALFORMED] = "malformed entries or UPDATEs",
	[FOREIGN] = "records of other types or families skipped",
	[FOREIGN_ROUTES] = "UPDATEs whose routes of other families are skipped",
	[STRAY_EVENTS] = "messages and state changes in a table dump skipped",
	[STRAY_TABLES] = "table records in an update file skipped",
	[UNMARKED] = "UPDATEs read as ADD-PATH, though not marked so",
};

struct reader {
	struct itemizer items;
	size_t records;
	const char *problem; /* why the file was not read to its end */
};

/* Reads the whole records at the start of `data`, and leaves the rest. */
static bool
read_records(struct reader *r, struct buf *data)
{
	struct cursor c = cursor_on(buf_span(data));
	struct mrt_record record;
	int got = 0;

	while (!r->items.stopped && (got = mrt_next(&c, &record)) == 1) {
		r->records++;
		itemizer_read(&r->items, &record);
	}
	if (got == -1)
		r->problem = r->records == 0 ? "not an MRT file" :
					       "the file is damaged";
	memmove(data->data, c.at, c.left);
	data->len = c.left;
	return got == 0;
}

static void
read_file(struct reader *r, FILE *file)
{
	struct unpacker *unpacker = unpack_open(file);
	struct progress progress = { 0 };
	struct buf data = { 0 };

	if (!r->items.archive->loading)
		progress_start(&progress, file);
	while (unpack_more(unpacker, &data) && read_records(r, &data))
		progress_show(&progress, r->records);
	progress_end(&progress);
	if (r->problem == NULL)
		r->problem = unpack_problem(unpacker);
	if (r->problem == NULL && r->records == 0)
		r->problem = "not an MRT file, or one without a whole record";
	if (r->problem == NULL && data.len > 0)
		r->problem = "the file is cut off";
	unpack_close(unpacker);
	buf_free(&data);
}

static void
report(const struct reader *r)
{
	struct archive *a = r->items.archive;
	const char *name = archive_name(a);

	a->flawed = r->problem != NULL || r->items.counts[DAMAGED] > 0 ||
	    r->items.counts[UNFIT] > 0;
	if (r->records == 0) {
		outcome_fail(a->outcome, "%s: %s", name, r->problem);
		return;
	}
	if (r->problem != NULL)
		outcome_warn(a->outcome, "%s: %s after %zu whole records", name,
		    r->problem, r->records);
	if (a->loading && r->items.counts[FOREIGN] == r->records) {
		outcome_fail(a->outcome,
		    "%s: not a table dump of IPv4 or IPv6 unicast", name);
		return;
	}
	for (int i = 0; i < REMARK_COUNT; i++)
		if (r->items.counts[i] > 0)
			outcome_warn(a->outcome, "%s: %s: %zu", name,
			    remarks[i], r->items.counts[i]);
}

const char *
archive_name(const struct archive *a)
{
	return a->order->file != NULL ? a->order->file : "standard input";
}

void
archive_read(struct archive *a)
{
	struct reader r = { 0 };
	FILE *file;

	if (!itemizer_start(&r.items, a))
		return;
	file = a->order->file ? fopen(a->order->file, "rb") : stdin;
	if (file == NULL) {
		outcome_fail(a->outcome, "%s: %s", archive_name(a),
		    strerror(errno));
		return;
	}
	read_file(&r, file);
	itemizer_finish(&r.items);
	if (!r.items.stopped)
		report(&r);
	if (a->order->file != NULL)
		fclose(file);
}
