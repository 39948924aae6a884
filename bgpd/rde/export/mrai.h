/*
 * RFC 4271 section 9.2.1, for one export group. A prefix that has been quiet is
 * sent at once; one that was sent within the interval waits, and then goes as
 * it is by that time. In place of a timer for each there are a few generations,
 * of which one expires at every tick.
 */
#pragma once

#include "bgpd/rde/export/update_group_key.h"

#define GENERATIONS 5

struct pacer {
	const struct profile *profile;
	struct watcher *watcher;

	struct ledger recent[GENERATIONS]; /* the youngest first */
	struct event *tick;
	uint64_t tick_at; /* in clock_ms() */

	/* Changes within our AS go together, and then none goes for a while. */
	bool originating;
	struct event *origination;
	uint64_t origination_at;

	uint64_t first_pass_until; /* the whole table is recent till then */

	struct bitmap waiting; /* until either timer fires */
};

/* `from` is that of a group which this one is a fork of, or NULL. */
void pacer_init(struct pacer *, const struct profile *, struct watcher *,
    const struct pacer *from);
void pacer_free(struct pacer *);

/* Must the entry wait, whatever has become of it? If so, it is kept waiting. */
bool pacer_holds(struct pacer *, uint32_t entry);

/* The same for one change of outcome; and word that one has been sent. */
bool pacer_holds_change(struct pacer *, uint32_t entry, uint32_t from,
    uint32_t to);
void pacer_note_sent(struct pacer *, uint32_t entry, uint32_t from,
    uint32_t to);

/* The group has nothing left that it may send. */
void pacer_rest(struct pacer *, bool after_first_pass);

/* For a merger: whatever either group has sent lately is then recent. */
bool pacer_may_merge(const struct pacer *);
void pacer_absorb(struct pacer *, const struct pacer *other);

static inline bool
pacer_is_on(const struct pacer *p)
{
	return p->profile->advertisement_interval != 0 ||
	    p->profile->origination_interval != 0;
}
