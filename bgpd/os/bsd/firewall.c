/*
 * This file implements os/firewall.h with pf tables. The prefixes that must be
 * added or deleted are marked in two bitmaps, and a mark stays until pf has
 * accepted its batch. Deletions are written first, because they make room.
 *
 * pf sends no notification when a table is flushed or destroyed, so an audit
 * counts each table's entries every AUDIT_MS. If some are missing, all are
 * added again.
 */
#include <sys/queue.h>

#include <errno.h>
#include <string.h>

#include "common/bitmap.h"
#include "common/hash.h"
#include "common/hash_index.h"
#include "common/log.h"
#include "common/loop.h"
#include "common/slab.h"
#include "bgpd/os/bsd/pf.h"
#include "bgpd/os/firewall.h"

#define AUDIT_MS 5000

struct record {
	uint32_t hash;
	struct prefix prefix; /* AF_UNSPEC in a free record */
};

struct firewall_table {
	LIST_ENTRY(firewall_table) link;
	char *name;
	struct slab records;
	struct hash_index index;
	struct bitmap to_add, to_delete;
	struct task writer;
	struct event *audit;

	/*
	 * The errno of the last failed request to pf, so that it is logged only
	 * once. It is cleared when all changes have been written.
	 */
	int error;

	bool needed; /* see firewall_set_needed() */
	bool must_create, must_flush;
	bool backing_off; /* after an error, until the next audit */
};

static LIST_HEAD(, firewall_table) tables;
static bool held;

int
firewall_create(const char *name)
{
	return pf_create(name);
}

static struct record *
record_at(const struct firewall_table *t, uint32_t id)
{
	return slab_at(&t->records, id);
}

/* Schedules the table to be created and all its prefixes to be added again. */
static void
refill(struct firewall_table *t)
{
	t->must_create = true;
	for (uint32_t id = 1; id < t->records.end; id++)
		if (record_at(t, id)->prefix.af != AF_UNSPEC &&
		    !bitmap_has(&t->to_delete, id))
			bitmap_set(&t->to_add, id);
	task_wake(&t->writer);
}

/*
 * Writes one batch from `pending`, which is the table's to_add or to_delete.
 * Returns 0 or an errno.
 */
static int
write_batch(struct firewall_table *t, struct bitmap *pending)
{
	static struct prefix prefixes[PF_BATCH_MAX];
	static uint32_t ids[PF_BATCH_MAX];
	size_t count = MIN(pending->count, PF_BATCH_MAX);
	int error;

	for (size_t i = 0; i < count; i++) {
		ids[i] = bitmap_take(pending);
		prefixes[i] = record_at(t, ids[i])->prefix;
	}
	error = pf_change(t->name, pending == &t->to_add, prefixes, count);
	for (size_t i = 0; i < count; i++) {
		if (error != 0) {
			bitmap_set(pending, ids[i]);
		} else if (pending == &t->to_delete) {
			hash_index_remove(&t->index, record_at(t, ids[i])->hash,
			    ids[i]);
			slab_free(&t->records, ids[i]);
		}
	}
	return error;
}

static bool
is_wanted(const struct firewall_table *t)
{
	return t->needed || t->records.count > 0;
}

/*
 * Makes the next request to pf, and returns 0 or an errno. A flush ignores
 * ESRCH, because a table that does not exist is empty.
 */
static int
take_step(struct firewall_table *t)
{
	int error;

	if (t->must_flush) {
		if ((error = pf_flush(t->name)) != 0 && error != ESRCH)
			return error;
		t->must_flush = false;
		return 0;
	}
	if (t->must_create) {
		error = pf_create(t->name);
		t->must_create = error != 0;
		return error;
	}
	return write_batch(t,
	    t->to_delete.count > 0 ? &t->to_delete : &t->to_add);
}

static bool
in_sync(const struct firewall_table *t)
{
	return !t->must_flush && !(t->must_create && is_wanted(t)) &&
	    t->to_add.count + t->to_delete.count == 0;
}

/* Runs one step of a table's writer task. Returns true if work remains. */
static bool
write_some(void *arg)
{
	struct firewall_table *t = arg;
	int error;

	if (held || t->backing_off || in_sync(t))
		return false;
	if ((error = take_step(t)) == 0) {
		if (in_sync(t))
			t->error = 0;
		return !in_sync(t);
	}
	if (error != t->error)
		log_warn("cannot fill the pf table %s, and will try again: %s",
		    t->name,
		    error == ENOMEM ? "pf's limit of table-entries is reached" :
				      strerror(error));
	t->error = error;
	t->backing_off = true;
	return false;
}

/*
 * Refills the table if it is gone or has fewer entries than we wrote. Other
 * programs may add entries, so a higher count means nothing.
 */
static void
on_audit(int fd UNUSED, short what UNUSED, void *arg)
{
	struct firewall_table *t = arg;
	size_t written = t->records.count - t->to_add.count -
	    t->to_delete.count;
	size_t count;

	if (!held && is_wanted(t) &&
	    (pf_count(t->name, &count) != 0 || count < written))
		refill(t);
	t->backing_off = false;
	task_wake(&t->writer);
	loop_after(t->audit, AUDIT_MS);
}

struct firewall_table *
firewall_open(const char *name)
{
	struct firewall_table *t = xcalloc(1, sizeof(*t));

	t->name = xstrdup(name);
	slab_init(&t->records, sizeof(struct record));
	t->writer = (struct task){ .run = write_some, .arg = t };
	t->audit = loop_event(-1, 0, on_audit, t);
	loop_after(t->audit, AUDIT_MS);
	firewall_clear(t);
	LIST_INSERT_HEAD(&tables, t, link);
	return t;
}

static uint32_t
find(const struct firewall_table *t, const struct prefix *prefix, uint32_t hash)
{
	HASH_INDEX_FOREACH(id, &t->index, hash)
		if (prefix_compare(&record_at(t, id)->prefix, prefix) == 0)
			return id;
	return 0;
}

void
firewall_put(struct firewall_table *t, const struct prefix *prefix,
    bool present)
{
	uint32_t hash = hash_bytes(prefix, sizeof(*prefix));
	uint32_t id = find(t, prefix, hash);

	if (id == 0) {
		if (!present)
			return;
		id = slab_alloc(&t->records);
		*record_at(t, id) = (struct record){ hash, *prefix };
		hash_index_insert(&t->index, hash, id);
	}
	bitmap_clear(present ? &t->to_delete : &t->to_add, id);
	bitmap_set(present ? &t->to_add : &t->to_delete, id);
	task_wake(&t->writer);
}

void
firewall_clear(struct firewall_table *t)
{
	slab_destroy(&t->records);
	hash_index_free(&t->index);
	bitmap_free(&t->to_add);
	bitmap_free(&t->to_delete);
	t->must_flush = true;
	refill(t);
}

void
firewall_set_needed(struct firewall_table *t, bool needed)
{
	t->needed = needed;
	task_wake(&t->writer);
}

void
firewall_pause(bool hold)
{
	struct firewall_table *t;

	held = hold;
	LIST_FOREACH(t, &tables, link)
		task_wake(&t->writer);
}

void
firewall_close(void)
{
	struct firewall_table *t;

	LIST_FOREACH(t, &tables, link)
		pf_flush(t->name);
}
