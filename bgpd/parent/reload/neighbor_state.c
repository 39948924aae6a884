#include <sys/tree.h>

#include <stdlib.h>
#include <string.h>

#include "common/text.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/reload/neighbor_state.h"

/* No configuration needs this many records. The limit bounds a faulty child. */
#define RECORDS_MAX (1024 * 1024UL)

struct record {
	/* This comes first, so that a pointer to it is one to the record. */
	struct saved_neighbor state;

	RB_ENTRY(record) entry;
};

static int
compare(const struct record *a, const struct record *b)
{
	const struct saved_neighbor *x = &a->state, *y = &b->state;
	int order = prefix_compare(&x->key.prefix, &y->key.prefix);

	if (order == 0)
		order = strcmp(x->key.interface, y->key.interface);
	return order != 0 ? order : x->cache_port - y->cache_port;
}

static RB_HEAD(record_tree, record) records;
RB_GENERATE_INTERNAL(record_tree, record, entry, compare, UNUSED static)

static size_t count;

void
neighbor_state_put(const struct saved_neighbor *state)
{
	struct record *r = RB_FIND(record_tree, &records,
	    &(struct record){ .state = *state });

	if (r != NULL) {
		RB_REMOVE(record_tree, &records, r);
		free(r);
		count--;
	}
	if (saved_neighbor_is_blank(state) || count == RECORDS_MAX)
		return;
	r = xcalloc(1, sizeof(*r));
	r->state = *state;
	RB_INSERT(record_tree, &records, r);
	count++;
}

const struct saved_neighbor *
neighbor_state_next(const struct saved_neighbor *state)
{
	struct record *r = state == NULL ?
	    RB_MIN(record_tree, &records) :
	    RB_NEXT(record_tree, &records, (struct record *)state);

	return r != NULL ? &r->state : NULL;
}

void
neighbor_state_assume_up(const struct config *conf)
{
	VEC_FOREACH(n, &conf->neighbors)
		neighbor_state_put(&(struct saved_neighbor){ n->key,
		    .saved_session = SAVED_SESSION_UNKNOWN });
	VEC_FOREACH(cache, &conf->caches)
		neighbor_state_put(&(struct saved_neighbor){ cache->link.key,
		    cache->link.port, .saved_session = SAVED_SESSION_UNKNOWN });
}

void
neighbor_state_replay(void)
{
	for (const struct saved_neighbor *s = NULL;
	     (s = neighbor_state_next(s));)
		channel_send(to_session, MSG_SAVED_NEIGHBOR, 0, s, sizeof(*s));
}

bool
neighbor_state_on_change(struct imsg *msg, void *arg UNUSED)
{
	struct saved_neighbor state;

	if (!IMSG_GET(msg, &state) || !saved_neighbor_is_valid(&state))
		return false;
	neighbor_state_put(&state);
	return true;
}
