/* These metrics describe each RPKI cache. */
#include "common/control/rtr.h"
#include "bgpd/session/ctl/metrics_table.h"

static void
read_cache_up(struct sampler *s)
{
	metrics_emit(s, s->cache->state > RTR_STATE_CONNECTING);
}

static void
read_cache_states(struct sampler *s)
{
	for (enum rtr_state state = 0; state < RTR_STATES; state++)
		metrics_emit_labeled(s, "state", rtr_state_name(state),
		    state == s->cache->state);
}

static void
read_cache_stale(struct sampler *s)
{
	metrics_emit(s, s->cache->is_stale);
}

static void
read_cache_age(struct sampler *s)
{
	if (s->cache->age != RTR_AGE_NEVER)
		metrics_emit(s, s->cache->age);
}

static void
read_cache_expiry(struct sampler *s)
{
	const struct ctl_rtr *c = s->cache;

	if (c->age != RTR_AGE_NEVER)
		metrics_emit(s,
		    c->intervals.expire - MIN(c->age, c->intervals.expire));
}

static void
read_cache_records(struct sampler *s)
{
	metrics_emit_labeled(s, "type", "ipv4", s->cache->counts.ipv4);
	metrics_emit_labeled(s, "type", "ipv6", s->cache->counts.ipv6);
	metrics_emit_labeled(s, "type", "provider", s->cache->counts.providers);
}

#define CACHE(read) OF_CACHE, read, 0

const struct metric metrics_rtr[] = {
	{ "bgpd_rtr_up", "gauge", "Whether the RPKI cache is connected.",
	    CACHE(read_cache_up) },
	{ "bgpd_rtr_state", "gauge", "One for the state that the cache is in.",
	    CACHE(read_cache_states) },
	{ "bgpd_rtr_stale", "gauge",
	    "Whether we have no data of it, or it has missed a refresh.",
	    CACHE(read_cache_stale) },
	{ "bgpd_rtr_data_age_seconds", "gauge",
	    "Time since the cache last confirmed its data.",
	    CACHE(read_cache_age) },
	{ "bgpd_rtr_data_remaining_seconds", "gauge",
	    "Time until its data expires.", CACHE(read_cache_expiry) },
	{ "bgpd_rtr_records", "gauge",
	    "ROA payloads and ASPA providers that it has given.",
	    CACHE(read_cache_records) },
	{ 0 },
};
