/* These metrics come from the statistics that the RDE sends for a scrape. */
#include "bgpd/session/ctl/metrics_table.h"

static void
read_responsive(struct sampler *s)
{
	metrics_emit(s, s->rde_stats != NULL);
}

static uint64_t
held(const struct sampler *s, enum stats_kind kind)
{
	return *metrics_field(s, &s->rde_stats->memory[kind]);
}

static void
read_objects(struct sampler *s)
{
	for (size_t kind = 0; s->rde_stats != NULL && kind < STATS_KINDS;
	     kind++)
		metrics_emit_labeled(s, "type", s->rde_stats->memory[kind].name,
		    held(s, kind));
}

static void
read_memory(struct sampler *s)
{
	uint64_t total = 0;

	if (s->rde_stats == NULL)
		return;
	read_objects(s);
	for (size_t kind = 0; kind < STATS_KINDS; kind++)
		total += held(s, kind);
	metrics_emit_labeled(s, "type", "total", total);
	metrics_emit_labeled(s, "type", "set_total",
	    held(s, STATS_AS_SETS) + held(s, STATS_PREFIX_SETS));
}

static void
read_sets(struct sampler *s)
{
	if (s->rde_stats == NULL)
		return;
	metrics_emit_labeled(s, "type", "as_set", held(s, STATS_AS_SETS));
	metrics_emit_labeled(s, "type", "prefix_set",
	    held(s, STATS_PREFIX_SETS));
}

static void
read_as_sets(struct sampler *s)
{
	if (s->rde_stats != NULL)
		metrics_emit(s, s->rde_stats->as_sets);
}

#define DAEMON(read)	   OF_DAEMON, read, 0
#define MEMORY(read, what) OF_DAEMON, read, offsetof(struct ctl_memory, what)

const struct metric metrics_rde[] = {
	{ "bgpd_rde_responsive", "gauge",
	    "Whether the route decision engine gave its figures in time.",
	    DAEMON(read_responsive) },
	{ "bgpd_rde_memory_usage_bytes", "gauge",
	    "Memory held, by kind of record.", MEMORY(read_memory, bytes) },
	{ "bgpd_rde_memory_usage_objects", "gauge", "Records held, by kind.",
	    MEMORY(read_objects, count) },
	{ "bgpd_rde_set_usage_bytes", "gauge", "Memory held by sets.",
	    MEMORY(read_sets, bytes) },
	{ "bgpd_rde_set_usage_objects", "gauge", "Entries in sets.",
	    MEMORY(read_sets, count) },
	{ "bgpd_rde_set_usage_tables", "gauge", "Sets of AS numbers.",
	    DAEMON(read_as_sets) },
	{ 0 },
};
