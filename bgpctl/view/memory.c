/* What the route decision engine holds. */
#include "common/control/rib.h"
#include "common/text.h"
#include "bgpctl/view/view.h"

/* The kinds of record that OpenBGPD has too, by our name and by its own. */
static const struct alias {
	const char *ours, *theirs;
	bool is_set;
} aliases[] = {
	{ "prefixes", "rib", false },
	{ "paths", "prefix", false },
	{ "attribute_sets", "rde_aspath", false },
	{ "as_set_entries", "as_set", true },
	{ "prefix_set_entries", "prefix_set", true },
};

static void
add_figures(struct record *r, const struct ctl_memory *m)
{
	record_number(r, "count", (int64_t)m->count);
	record_number(r, "size", (int64_t)m->bytes);
	record_close(r);
}

static void
write_kind(const struct errand *e, const char *key, const struct ctl_memory *m)
{
	struct record *r = &e->viewer->record;

	record_begin(r, key);
	record_string(r, "name", m->name);
	add_figures(r, m);
	errand_write(e, &view_memory.collection);
}

static void
add_total(struct record *r, uint64_t bytes)
{
	record_string(r, "name", "total");
	record_number(r, "size", (int64_t)bytes);
	record_close(r);
}

static void
write_aliases(const struct errand *e, const struct ctl_memory *kinds)
{
	uint64_t in_sets = 0;

	record_object(e->last, "sets");
	for (size_t i = 0; i < nitems(aliases); i++) {
		if (!aliases[i].is_set) {
			write_kind(e, aliases[i].theirs, &kinds[i]);
			continue;
		}
		record_object(e->last, aliases[i].theirs);
		add_figures(e->last, &kinds[i]);
		in_sets += kinds[i].bytes;
	}
	record_object(e->last, "total");
	add_total(e->last, in_sets);
	record_close(e->last);
}

static void
run(const struct errand *e)
{
	struct ctl_memory m, aliased[nitems(aliases)] = { 0 };
	uint64_t total = 0;
	struct imsg msg;

	while (remote_next(e->remote, &msg)) {
		if (msg.type != CTL_MEMORY || !IMSG_GET(&msg, &m) ||
		    !TEXT_TERMINATED(m.name)) {
			remote_reject(e->remote);
			return;
		}
		write_kind(e, m.name, &m);
		total += m.bytes;
		for (size_t i = 0; i < nitems(aliases); i++)
			if (strcmp(m.name, aliases[i].ours) == 0)
				aliased[i] = m;
	}
	if (!errand_open(e, &view_memory.collection))
		return;
	record_begin(&e->viewer->record, "total");
	add_total(&e->viewer->record, total);
	errand_write(e, &view_memory.collection);
	if (e->writer->format != &writer_text)
		write_aliases(e, aliased);
}

static const struct column columns[] = {
	{ "Records", -24, "{name}" },
	{ "Count", 10, "{count}" },
	{ "Bytes", 12, "{size}" },
	{ 0 },
};

const struct view view_memory = {
	{ "memory", FIELD_OBJECT,
	    { "RDE memory statistics", .columns = columns } },
	.run = run,
};
