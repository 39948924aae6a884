/*
 * This module implements the MRAI (MinRouteAdvertisementIntervalTimer) and the
 * MinASOriginationIntervalTimer of RFC 4271 section 9.2.1, for one update
 * subgroup. They are configured as `advertisement-interval` and
 * `origination-interval`.
 *
 * A change to a prefix that has been quiet is sent at once. A prefix that was
 * sent within the interval waits, and then goes in the state that it has by
 * that time.
 *
 * A timer for each prefix would cost too much. Instead, recently sent prefixes
 * are kept in a few buckets by age, and one timer empties the oldest bucket at
 * every tick.
 */
#pragma once

#include "bgpd/rde/export/update_group_key.h"

/* The MRAI is divided into this many ticks, each with a bucket of prefixes. */
#define MRAI_BUCKETS 5

struct mrai {
	const struct update_group_key *group_key;

	/*
	 * This is the update subgroup's subscriber to the RIB. A delayed prefix
	 * is retried by marking it as changed there.
	 */
	struct rib_subscriber *subscriber;

	/* These buckets have the recently sent prefixes, the youngest first. */
	struct prefix_map recent[MRAI_BUCKETS];

	struct event *tick;

	/* In clock_ms(), this is when `tick` fires. */
	uint64_t tick_at;

	/*
	 * This is set when a change to a route that originates in our AS has
	 * been sent. More such changes may follow until the subgroup has
	 * nothing left to send, and then they wait for the `origination` timer.
	 */
	bool originating;

	struct event *origination;

	/* In clock_ms(), this is when `origination` fires. */
	uint64_t origination_at;

	/*
	 * In clock_ms(), this is when the MRAI that began with the initial dump
	 * ends, or 0. Until then the whole table counts as recently sent.
	 */
	uint64_t initial_dump_until;

	/* These RIB entries are delayed, and are retried when a timer fires. */
	struct bitmap waiting;
};

/*
 * Prepares the MRAI of a subgroup. For a subgroup that is split from another,
 * `from` is the other's MRAI, whose timers and recent prefixes carry over;
 * otherwise `from` is NULL. The key and the subscriber must outlast the MRAI.
 */
void mrai_init(struct mrai *, const struct update_group_key *,
    struct rib_subscriber *, const struct mrai *from);
void mrai_free(struct mrai *);

/*
 * Returns true if the prefix was sent within the MRAI, so that any change to it
 * must wait. The entry is then marked as changed again at the next tick.
 */
bool mrai_delays_prefix(struct mrai *, uint32_t entry);

/*
 * Returns true if the origination interval delays a change from the
 * Adj-RIB-Out value `from` to `to`. The entry is then marked as changed again
 * when a timer fires.
 */
bool mrai_delays_origination(struct mrai *, uint32_t entry, uint32_t from,
    uint32_t to);

/* Starts the MRAI for a prefix whose change has just been sent. */
void mrai_note_sent(struct mrai *, uint32_t entry, uint32_t from, uint32_t to);

/*
 * Tells the MRAI that the subgroup has nothing left that it may send. This
 * starts the origination interval if the subgroup has sent a change to a route
 * that originates in our AS.
 */
void mrai_idle(struct mrai *);

/* Starts one MRAI for the whole table, which the subgroup has just sent. */
void mrai_end_initial_dump(struct mrai *);

/*
 * Returns false until one MRAI has passed since the subgroup first sent the
 * whole table. A merge before then would delay every prefix for the members of
 * the other subgroup.
 */
bool mrai_may_merge(const struct mrai *);

/*
 * Takes over the recently sent prefixes and the timers of a subgroup that is
 * being merged into this one. A prefix that either has sent within the MRAI
 * then waits for all members.
 */
void mrai_merge(struct mrai *, const struct mrai *other);

/* Returns true if an advertisement or origination interval is configured. */
static inline bool
mrai_is_on(const struct mrai *p)
{
	return p->group_key->options.advertisement_interval != 0 ||
	    p->group_key->options.origination_interval != 0;
}
