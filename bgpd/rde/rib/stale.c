#include "common/clock.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/stale.h"
#include "bgpd/rde/rib/walk.h"

/*
 * This begins a new epoch, which makes the paths of earlier ones stale. An
 * epoch number has 8 bits. If all numbers are in use, the current epoch
 * continues, and its paths do not become stale.
 */
void
stale_mark(struct peer *peer, uint32_t family_bits)
{
	FAMILY_FOREACH(f, family_bits) {
		struct peer_af *af = &peer->af[f->id];

		if (af->stale == 0)
			af->stale_epochs = af->kept_epochs = 0;
		if (af->stale_epochs == UINT8_MAX)
			continue;
		af->epoch++;
		af->stale_epochs++;
		af->kept_epochs++;
		af->stale = af->paths;
	}
}

/*
 * Starts the removal of the paths that have been marked stale more than
 * `kept_epochs` times since they were last announced.
 */
static void
purge(struct peer *peer, uint32_t family_bits, uint8_t kept_epochs)
{
	FAMILY_FOREACH(f, family_bits) {
		struct peer_af *af = &peer->af[f->id];

		if (af->stale > 0 && af->kept_epochs > kept_epochs)
			walk_peer(WALK_PURGE, peer, f);
		af->kept_epochs = MIN(af->kept_epochs, kept_epochs);
	}
}

static void on_stale_timer(int, short, void *);

/* Sets the peer's timer to the earliest `stale_until` of its families. */
static void
set_timer(struct peer *peer)
{
	uint64_t first = UINT64_MAX, now = clock_ms();

	for (size_t f = 0; f < FAMILY_COUNT; f++)
		if (peer->af[f].stale_until != 0)
			first = MIN(first, peer->af[f].stale_until);
	if (peer->stale_timer != NULL)
		event_free(peer->stale_timer);
	peer->stale_timer = NULL;
	if (first == UINT64_MAX)
		return;
	peer->stale_timer = loop_event(-1, 0, on_stale_timer, peer);
	loop_after(peer->stale_timer, MAX(first, now) - now);
}

void
stale_timer_stop(struct peer *peer, uint32_t family_bits)
{
	FAMILY_FOREACH(f, family_bits)
		peer->af[f->id].stale_until = 0;
	set_timer(peer);
}

void
stale_purge(struct peer *peer, uint32_t family_bits)
{
	purge(peer, family_bits, 0);
	stale_timer_stop(peer, family_bits);
}

void
stale_purge_older(struct peer *peer, uint32_t family_bits)
{
	purge(peer, family_bits, 1);
}

static void
on_stale_timer(int fd UNUSED, short what UNUSED, void *arg)
{
	struct peer *peer = arg;
	uint32_t overdue = 0;

	FAMILY_FOREACH(f, ALL_FAMILIES) {
		const struct peer_af *af = &peer->af[f->id];

		if (af->stale_until == 0 || af->stale_until > clock_ms())
			continue;
		overdue |= FAMILY_BIT(f->id);
		if (af->stale > 0)
			peer_warn(peer,
			    "staletime expired: removing stale %s routes",
			    f->name);
	}
	stale_purge(peer, overdue);
}

void
stale_timer_start(struct peer *peer)
{
	for (struct peer_af *af = peer->af; af < peer->af + FAMILY_COUNT; af++)
		if (af->stale > 0 && af->kept_epochs > 0 &&
		    af->stale_until == 0)
			af->stale_until = clock_ms() +
			    1000UL * peer->conf.stale_time;
	set_timer(peer);
}

uint64_t
stale_count(const struct peer *peer)
{
	uint64_t count = 0;

	for (size_t f = 0; f < FAMILY_COUNT; f++)
		count += peer->af[f].stale;
	return count;
}

bool
stale_has_lost_nexthop(const struct rib_table *t, const struct path *p)
{
	const struct peer *peer = peers[p->peer];
	const struct packed_attrset *set;
	const struct nexthop *nh;

	if (peer->gr_began_at == 0 || p->accepted == 0 ||
	    !path_is_stale(t, p) ||
	    (!peer->gr_helper && peer->af[t->family->id].complete))
		return false;
	set = attrset_at(p->accepted);
	if (set->nexthop == 0 || set->nexthop_mode == NEXTHOP_BLACKHOLE ||
	    set->nexthop_mode == NEXTHOP_REJECT)
		return false;
	nh = nexthop_at(set->nexthop);
	return nh->reach == REACH_INVALID ||
	    nh->invalid_until > peer->gr_began_at;
}
