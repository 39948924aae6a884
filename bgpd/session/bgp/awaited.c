#include <string.h>

#include "common/log.h"
#include "bgpd/session/bgp/awaited.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/bgp/saved_state.h"
#include "bgpd/session/rde/deferral.h"
#include "bgpd/session/rtr/rtr_client.h"

static void
on_expired(void)
{
	for (struct neighbor *n = neighbor_table_first(); n != NULL;
	     n = neighbor_table_next(n)) {
		if (!n->awaited)
			continue;
		log_warn("no longer waiting for the routes of %s",
		    neighbor_label(n).s);
		deferral_await(&n->awaited, false);
		saved_state_review(n);
	}
	rtr_client_stop_awaiting();
}

void
awaited_begin_deferral(enum deferral_cause cause)
{
	deferral_begin(cause,
	    neighbor_table_config()->global.selection_deferral, on_expired);
}

static void
add_awaited(struct ctl_deferral *d, const struct neighbor_key *key,
    const char *descr, struct ctl_awaited awaited)
{
	size_t n = d->neighbors + d->caches;

	*(awaited.is_cache ? &d->caches : &d->neighbors) += 1;
	if (n >= AWAITED_NAMES_MAX)
		return;
	awaited.address = key->prefix;
	strlcpy(awaited.interface, key->interface, sizeof(awaited.interface));
	strlcpy(awaited.descr, descr, sizeof(awaited.descr));
	d->first[n] = awaited;
}

void
awaited_describe(struct ctl_deferral *d)
{
	struct ctl_rtr cache;

	if (!deferral_describe(d))
		return;
	for (size_t i = 0; rtr_client_describe(&i, &cache);)
		if (cache.is_awaited)
			add_awaited(d,
			    &(struct neighbor_key){
				.prefix = prefix_of_host(&cache.remote) },
			    cache.descr,
			    (struct ctl_awaited){ .is_cache = true,
				.is_connected = cache.state >
				    RTR_STATE_CONNECTING });
	for (struct neighbor *n = neighbor_table_first(); n != NULL;
	     n = neighbor_table_next(n))
		if (n->awaited)
			add_awaited(d, &n->key, n->conf.descr,
			    (struct ctl_awaited){
				.is_connected = n->session.id != 0 });
}
