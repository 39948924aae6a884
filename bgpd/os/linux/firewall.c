/*
 * This file implements os/firewall.h with nftables. A table is two sets, one
 * for IPv4 and one for IPv6. If another program may have deleted from a set,
 * all its prefixes are added again, which does no harm to those that are still
 * there. If the kernel refuses a transaction, we no longer know what the set
 * holds, so we flush it and fill it anew.
 *
 * Recent kernels copy a whole set at each transaction. So transactions are
 * large, and after each one the writer pauses for as long as it took, which
 * leaves time for the parent's other work.
 */
#include <sys/queue.h>

#include <stdio.h>
#include <string.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/os/firewall.h"
#include "bgpd/os/linux/nft.h"
#include "bgpd/os/linux/nft_intervals.h"

#define SETS	       2
#define RESTART_GAP_MS 5000

/* This structure holds the state of one nftables set. */
struct set {
	struct nft_set kernel;
	struct nft_intervals intervals;
	struct task writer;
	struct event *backoff; /* nothing is written while this is pending */
	uint64_t failed_at;    /* the last failure, in milliseconds; or 0 */
	bool needed;	       /* see firewall_set_needed() */
	bool must_create, must_flush;
};

struct firewall_table {
	LIST_ENTRY(firewall_table) link;
	struct set sets[SETS];
};

static LIST_HEAD(, firewall_table) tables;
static bool held;

static struct nft_set
set_named(const char *name, bool v6)
{
	struct nft_set set = { .af = v6 ? AF_INET6 : AF_INET };

	snprintf(set.name, sizeof(set.name), "%s_v%d", name, v6 ? 6 : 4);
	return set;
}

int
firewall_create(const char *name)
{
	int error = 0;

	for (int v6 = 0; v6 < SETS && error == 0; v6++) {
		struct nft_set set = set_named(name, v6);

		error = nft_create(&set);
	}
	return error;
}

/* Schedules the set to be created and all its prefixes to be added again. */
static void
refill(struct set *s)
{
	s->must_create = true;
	nft_intervals_add_again(&s->intervals);
	task_wake(&s->writer);
}

/*
 * Schedules a flush and a refill after an error. The first failure is most
 * often a race with the operator's own change, so only a repeated one waits.
 */
static void
start_again(struct set *s, int error)
{
	uint64_t now = clock_ms();

	log_warn("cannot fill the nftables set %s, and will start again: %s",
	    s->kernel.name, strerror(error));
	if (s->failed_at != 0 && now - s->failed_at < 2 * RESTART_GAP_MS)
		loop_after(s->backoff, RESTART_GAP_MS);
	s->failed_at = now;
	s->must_flush = true;
	refill(s);
}

/* Flushes the set in the kernel. A failure means that the set is gone. */
static void
empty(struct set *s)
{
	nft_begin(&s->kernel);
	nft_flush();
	nft_commit();
}

/*
 * Writes the next batch of changes as one transaction. Returns 0 or an errno.
 */
static int
transact(struct set *s)
{
	static struct interval_change changes[NFT_CHANGES_MAX];
	size_t count = nft_intervals_take(&s->intervals, changes, nft_room());

	nft_begin(&s->kernel);
	if (s->must_flush)
		nft_flush();
	for (size_t i = 0; i < count; i++)
		nft_put(&changes[i].prefix, changes[i].add);
	s->must_create = s->must_flush = false;
	return nft_commit();
}

/* Runs one step of a set's writer task. Returns true if work remains. */
static bool
write_some(void *arg)
{
	struct set *s = arg;
	uint64_t began = clock_ms();
	int error;

	if (held || event_pending(s->backoff, EV_TIMEOUT, NULL))
		return false;
	if (s->must_create && !s->needed && s->intervals.records.count == 0) {
		if (s->must_flush)
			empty(s);
		s->must_flush = false;
		return false;
	}
	if ((s->must_create && (error = nft_create(&s->kernel)) != 0) ||
	    (error = transact(s)) != 0)
		start_again(s, error);
	else if (began + 1 < clock_ms())
		loop_after(s->backoff, clock_ms() - began);
	return !nft_intervals_in_sync(&s->intervals);
}

static void
on_backoff_expired(int fd UNUSED, short what UNUSED, void *arg)
{
	struct set *s = arg;

	if (!nft_intervals_in_sync(&s->intervals))
		task_wake(&s->writer);
}

/* Refills the named set, or every set if `name` is NULL. */
static void
on_set_deletion(const char *name)
{
	struct firewall_table *t;

	LIST_FOREACH(t, &tables, link)
		for (struct set *s = t->sets; s < t->sets + SETS; s++)
			if (name == NULL || strcmp(name, s->kernel.name) == 0)
				refill(s);
}

struct firewall_table *
firewall_open(const char *name)
{
	struct firewall_table *t = xcalloc(1, sizeof(*t));

	nft_watch(on_set_deletion);
	for (struct set *s = t->sets; s < t->sets + SETS; s++) {
		*s = (struct set){ set_named(name, s != t->sets),
			.writer = { .run = write_some, .arg = s },
			.backoff = loop_event(-1, 0, on_backoff_expired, s),
			.must_flush = true };
		nft_intervals_init(&s->intervals, s->kernel.af);
		refill(s);
	}
	LIST_INSERT_HEAD(&tables, t, link);
	return t;
}

void
firewall_put(struct firewall_table *t, const struct prefix *prefix,
    bool present)
{
	struct set *s = &t->sets[prefix->af == AF_INET6];

	nft_intervals_put(&s->intervals, prefix, present);
	task_wake(&s->writer);
}

void
firewall_clear(struct firewall_table *t)
{
	for (struct set *s = t->sets; s < t->sets + SETS; s++) {
		slab_destroy(&s->intervals.records);
		bitmap_free(&s->intervals.changed);
		nft_intervals_init(&s->intervals, s->kernel.af);
		s->must_flush = true;
		refill(s);
	}
}

void
firewall_set_needed(struct firewall_table *t, bool needed)
{
	for (struct set *s = t->sets; s < t->sets + SETS; s++) {
		s->needed = needed;
		task_wake(&s->writer);
	}
}

void
firewall_pause(bool hold)
{
	struct firewall_table *t;

	held = hold;
	LIST_FOREACH(t, &tables, link)
		for (struct set *s = t->sets; s < t->sets + SETS; s++)
			task_wake(&s->writer);
}

void
firewall_close(void)
{
	struct firewall_table *t;

	LIST_FOREACH(t, &tables, link)
		for (struct set *s = t->sets; s < t->sets + SETS; s++)
			empty(s);
}
