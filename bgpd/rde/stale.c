#include "bgpd/rde/stale.h"
#include "bgpd/rde/sweep.h"

/* With too many epochs in use, the present one has to go on. */
void
stale_mark(struct peer *peer, uint32_t family_bits)
{
	FAMILY_FOREACH(f, family_bits)
	{
		struct stock *s = &peer->stocks[f->id];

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
	FAMILY_FOREACH(f, family_bits)
	{
		struct stock *s = &peer->stocks[f->id];

		if (s->stale > 0 && s->spared > spared)
			sweep_table(CHORE_PURGE, &tables[f->id]);
		s->spared = MIN(s->spared, spared);
	}
}

static bool
spares_any(const struct peer *peer)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		if (peer->stocks[f].stale > 0 && peer->stocks[f].spared > 0)
			return true;
	return false;
}

void
stale_purge(struct peer *peer, uint32_t family_bits)
{
	purge(peer, family_bits, 0);
	if (peer->stale_timer != NULL && !spares_any(peer)) {
		event_free(peer->stale_timer);
		peer->stale_timer = NULL;
	}
}

void
stale_purge_older(struct peer *peer, uint32_t family_bits)
{
	purge(peer, family_bits, 1);
}

static void
on_time(int fd UNUSED, short what UNUSED, void *arg)
{
	if (spares_any(arg))
		peer_warn(arg,
		    "staletime has passed: what it has not announced again is removed");
	stale_purge(arg, ALL_FAMILIES);
}

void
stale_limit(struct peer *peer)
{
	if (peer->stale_timer != NULL || !spares_any(peer))
		return;
	peer->stale_timer = loop_event(-1, 0, on_time, peer);
	loop_after(peer->stale_timer, 1000UL * peer->conf.stale_time);
}

uint64_t
stale_count(const struct peer *peer)
{
	uint64_t count = 0;

	for (size_t f = 0; f < FAMILY_COUNT; f++)
		count += peer->stocks[f].stale;
	return count;
}
