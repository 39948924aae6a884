#include "bgpd/rde/census.h"
#include "bgpd/rde/group.h"
#include "bgpd/rde/nexthop.h"
#include "bgpd/rde/outcome.h"
#include "bgpd/rde/rde.h"
#include "bgpd/rde/trail.h"

static void
send_memory(struct client *client, const char *name, size_t count, size_t bytes)
{
	struct ctl_memory out = { .count = count, .bytes = bytes };

	strlcpy(out.name, name, sizeof(out.name));
	channel_send(client_channel(client), CTL_MEMORY, 0, &out, sizeof(out));
}

void
census_memory(struct client *client, const struct ctl_request *request UNUSED)
{
	size_t prefixes = 0, bytes = 0;

	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		const struct table *t = &tables[f];

		prefixes += t->entries.count -
		    (entry_at(t, DEFAULT_ENTRY)->paths == 0);
		bytes += slab_bytes(&t->entries) + index_bytes(&t->index);
	}
	send_memory(client, "prefixes", prefixes, bytes);
	send_memory(client, "paths", paths.count, slab_bytes(&paths));
	send_memory(client, "attribute_sets", pool_count(&route_pool),
	    pool_bytes(&route_pool));
	send_memory(client, "diagnostic_trails", pool_count(&trail_pool),
	    pool_bytes(&trail_pool));
	send_memory(client, "nexthops", nexthops.count, slab_bytes(&nexthops));
	send_memory(client, "export_groups", group_count,
	    group_count * sizeof(struct group));
	send_memory(client, "export_exceptions", pool_count(&outcome_pool),
	    pool_bytes(&outcome_pool));
	send_memory(client, "export_pages", ledger_pages,
	    ledger_pages * sizeof(struct ledger_page));
	client_done(client);
}

/* The IPv4 entries of a set come first. */
static size_t
count_ipv4(struct slice items)
{
	size_t low = 0, high = items.count;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (rde.config->set_entries.items[items.first + middle]
			.prefix.af == AF_INET)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static bool
list_sets(struct client *client, void *state)
{
	static const char *const kinds[] = { [SET_PREFIX] = "PREFIX",
		[SET_ORIGIN] = "ORIGIN",
		[SET_ROA] = "ROA",
		[SET_AS] = "ASNUM" };
	size_t *next = state;

	while (*next < rde.config->sets.count && !client_should_yield(client)) {
		const struct set *set = &rde.config->sets.items[(*next)++];
		struct ctl_set out = { 0 };

		if (set->name[0] == '\0' && set->kind != SET_ROA)
			continue; /* made of merged rules */
		strlcpy(out.name, set->kind == SET_ROA ? "RPKI ROA" : set->name,
		    sizeof(out.name));
		strlcpy(out.kind, kinds[set->kind], sizeof(out.kind));
		if (set->kind == SET_AS) {
			out.numbers = set->items.count;
		} else {
			out.ipv4 = count_ipv4(set->items);
			out.ipv6 = set->items.count - out.ipv4;
		}
		channel_send(client_channel(client), CTL_SET, 0, &out,
		    sizeof(out));
	}
	return *next < rde.config->sets.count;
}

void
census_sets(struct client *client, const struct ctl_request *request UNUSED)
{
	static const struct client_job job = { list_sets, .release = free };

	client_start(client, &job, xcalloc(1, sizeof(size_t)));
}
