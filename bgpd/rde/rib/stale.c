#include "common/clock.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/stale.h"
#include "bgpd/rde/rib/walk.h"

/* With too many epochs in use, the present one has to go on. */
void
stale_mark(struct peer *peer, uint32_t family_bits)
{
	FAMILY_FOREACH(f, family_bits) {
		struct peer_af *s = &peer->af[f->id];

		if (s->stale == 0)
			s->span = s->spared = 0;
		if (s->span == UINT8_MAX)
			continue;
		s->epoch++;
		s->span++;
		s->spared++;
		s->stale = s->paths;
	}
}

static void
purge(struct peer *peer, uint32_t family_bits, uint8_t spared)
{
	FAMILY_FOREACH(f, family_bits) {
		struct peer_af *s = &peer->af[f->id];

		if (s->stale > 0 && s->spared > spared)
			walk_table(WALK_PURGE,
			    instance_table(peer->instance, f));
		s->spared = MIN(s->spared, spared);
	}
}

static void on_time(int, short, void *);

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
	peer->stale_timer = loop_event(-1, 0, on_time, peer);
	loop_after(peer->stale_timer, MAX(first, now) - now);
}

void
stale_unlimit(struct peer *peer, uint32_t family_bits)
{
	FAMILY_FOREACH(f, family_bits)
		peer->af[f->id].stale_until = 0;
	set_timer(peer);
}

void
stale_purge(struct peer *peer, uint32_t family_bits)
{
	purge(peer, family_bits, 0);
	stale_unlimit(peer, family_bits);
}

void
stale_purge_older(struct peer *peer, uint32_t family_bits)
{
	purge(peer, family_bits, 1);
}

static void
on_time(int fd UNUSED, short what UNUSED, void *arg)
{
	struct peer *peer = arg;
	uint32_t overdue = 0;

	FAMILY_FOREACH(f, ALL_FAMILIES) {
		const struct peer_af *s = &peer->af[f->id];

		if (s->stale_until == 0 || s->stale_until > clock_ms())
			continue;
		overdue |= FAMILY_BIT(f->id);
		if (s->stale > 0)
			peer_warn(peer,
			    "staletime has passed: its stale %s routes are removed",
			    f->name);
	}
	stale_purge(peer, overdue);
}

void
stale_limit(struct peer *peer)
{
	for (struct peer_af *s = peer->af; s < peer->af + FAMILY_COUNT; s++)
		if (s->stale > 0 && s->spared > 0 && s->stale_until == 0)
			s->stale_until = clock_ms() +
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
	const struct packed_attrset *r;
	const struct nexthop *nh;

	if (peer->gr_began_at == 0 || p->accepted == 0 ||
	    !path_is_stale(t, p) ||
	    (!peer->gr_helper && peer->af[t->family->id].complete))
		return false;
	r = attrset_at(p->accepted);
	if (r->nexthop == 0 || r->nexthop_mode == NEXTHOP_BLACKHOLE ||
	    r->nexthop_mode == NEXTHOP_REJECT)
		return false;
	nh = nexthop_at(r->nexthop);
	return nh->reach == REACH_INVALID ||
	    nh->invalid_until > peer->gr_began_at;
}
