#include "bgpd/session/bgp/neighbor_select.h"
#include "bgpd/session/bgp/neighbor_table.h"

/*
 * A listing is an answer in progress. It holds the key of the next neighbor and
 * no pointer, since that neighbor may be gone when the listing resumes.
 */
struct listing {
	struct selector selector;
	neighbor_sender *send;
	struct neighbor_key next;
	bool found;
};

bool
neighbor_select_matches(const struct selector *s, const struct neighbor *n)
{
	const struct neighbor_conf *conf = &n->conf;

	return selector_matches(s, &n->key.prefix, n->key.interface,
		   conf->descr, conf->group) ||
	    selector_matches(s, &conf->key.prefix, conf->key.interface,
		conf->descr, conf->group);
}

void
neighbor_select_fail(struct client *client, const struct selector *s)
{
	struct addr addr = prefix_addr(&s->prefix);
	bool host = s->prefix.len == 8 * af_size(s->prefix.af);

	if (s->kind == SELECT_ADDRESS)
		client_fail(client, "no such neighbor: %s%s%s",
		    host ? ADDR_TEXT(&addr) : PREFIX_TEXT(&s->prefix),
		    s->name[0] != '\0' ? "%" : "", s->name);
	else if (s->kind == SELECT_ALL)
		client_fail(client, "there are no neighbors");
	else
		client_fail(client, "no such %s: %s",
		    s->kind == SELECT_GROUP ? "group" : "neighbor", s->name);
}

static bool
list_more(struct client *client, void *state)
{
	struct listing *listing = state;
	struct neighbor *n = neighbor_table_from(&listing->next);

	for (; n != NULL; n = neighbor_table_next(n)) {
		if (client_should_yield(client)) {
			listing->next = n->key;
			return true;
		}
		if (neighbor_select_matches(&listing->selector, n)) {
			listing->send(client, n);
			listing->found = true;
		}
	}
	if (!listing->found && listing->selector.kind != SELECT_ALL)
		neighbor_select_fail(client, &listing->selector);
	return false;
}

void
neighbor_select_list(struct client *client, const struct selector *selector,
    neighbor_sender *send)
{
	static const struct client_job job = { .more = list_more,
		.release = free };
	struct listing *listing = xcalloc(1, sizeof(*listing));

	listing->selector = *selector;
	listing->send = send;
	client_start(client, &job, listing);
}
