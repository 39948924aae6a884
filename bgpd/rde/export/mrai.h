/*
 * RFC 4271 section 9.2.1, for one export group. A prefix that has been quiet is
 * sent at once; one that was sent within the interval waits, and then goes as
 * it is by that time. In place of a timer for each there are a few generations,
 * of which one expires at every tick.
 */
#pragma once

#include "bgpd/rde/export/update_group_key.h"

#define MRAI_BUCKETS 5

struct mrai {
	const struct update_group_key *group_key;
	struct rib_subscriber *subscriber;

	struct prefix_map recent[MRAI_BUCKETS]; /* the youngest first */
	struct event *tick;
	uint64_t tick_at; /* in clock_ms() */

	/* Changes within our AS go together, and then none goes for a while. */
	bool originating;
	struct event *origination;
	uint64_t origination_at;

	uint64_t initial_dump_until; /* the whole table is recent till then */

	struct bitmap waiting; /* until either timer fires */
};

/* `from` is that of a group which this one is a fork of, or NULL. */
void mrai_init(struct mrai *, const struct update_group_key *,
    struct rib_subscriber *, const struct mrai *from);
void mrai_free(struct mrai *);

/* Must the entry wait, whatever has become of it? If so, it is kept waiting. */
bool mrai_delays_prefix(struct mrai *, uint32_t entry);

/* The same for one change of outcome; and word that one has been sent. */
bool mrai_delays_origination(struct mrai *, uint32_t entry, uint32_t from,
    uint32_t to);
void mrai_note_sent(struct mrai *, uint32_t entry, uint32_t from, uint32_t to);

/* The group has nothing left that it may send. */
void mrai_idle(struct mrai *, bool after_initial_dump);

/* For a merger: whatever either group has sent lately is then recent. */
bool mrai_may_merge(const struct mrai *);
void mrai_merge(struct mrai *, const struct mrai *other);

static inline bool
mrai_is_on(const struct mrai *p)
{
	return p->group_key->options.advertisement_interval != 0 ||
	    p->group_key->options.origination_interval != 0;
}
