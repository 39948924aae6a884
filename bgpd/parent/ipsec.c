/*
 * A neighbor has a pair of flows for the port that we dial, and a pair for each
 * that we have ever listened on, since a session outlasts its listener. Inbound
 * they cover all our addresses. Outbound they cover only its local-address, or
 * they would catch what we forward for others.
 *
 * Flows go in first, and stay if an association fails: then nothing passes.
 */
#include <errno.h>

#include "common/log.h"
#include "common/loop.h"
#include "common/secret.h"
#include "bgpd/ipc/parent_session.h"
#include "bgpd/os/ipsec.h"
#include "bgpd/parent/ipsec.h"
#include "bgpd/parent/sockets.h"

#define TIDY_MS (LINGER_MS + 500)

static VEC(struct ipsec_flow) flows; /* sorted, once they are complete */
static struct sa_list {
	struct ipsec_sa *items; /* in secret memory */
	size_t count;
} sas;

static VEC(uint16_t) our_ports;
static struct event *tidy_timer; /* set once we have begun */
static bool ever_used;

static int
compare_selectors(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct ipsec_selector));
}

static bool
wants_flow(const struct ipsec_selector *selector)
{
	return flows.count > 0 &&
	    bsearch(selector, flows.items, flows.count, sizeof(*flows.items),
		compare_selectors) != NULL;
}

/* Sorting would leave copies of the keys. */
static const struct ipsec_sa *
find_sa(const struct sa_list *list, const struct ipsec_sa_name *name)
{
	for (size_t i = 0; i < list->count; i++)
		if (memcmp(&list->items[i].name, name, sizeof(*name)) == 0)
			return &list->items[i];
	return NULL;
}

static bool
wants_sa(const struct ipsec_sa_name *name)
{
	return find_sa(&sas, name) != NULL;
}

static void
restore(void)
{
	static struct log_limit limit;

	VEC_FOREACH(flow, &flows) {
		int error = os_ipsec_add_flow(flow);

		if (error != 0 && log_allowed(&limit))
			log_error("cannot restore an IPsec flow: %s",
			    strerror(error));
	}
	for (size_t i = 0; i < sas.count; i++)
		os_ipsec_add_sa(&sas.items[i], false);
}

static void
note_outcome(struct neighbor_conf *n, const char *what, int error)
{
	if (error == 0 || n->unprotected[0] != '\0')
		return;
	snprintf(n->unprotected, sizeof(n->unprotected),
	    "cannot install its IPsec %s: %s", what,
	    error == EPROTONOSUPPORT ? "the kernel lacks the protocol" :
				       strerror(error));
}

static void
add_flows(struct neighbor_conf *n, uint16_t our_port, uint16_t their_port)
{
	struct addr remote = prefix_addr(&n->key.prefix);
	const struct ipsec_selector both[] = {
		{ remote, { 0 }, their_port, our_port, INBOUND },
		{ *neighbor_local_address(n), remote, our_port, their_port,
		    OUTBOUND },
	};

	for (size_t i = 0; i < nitems(both); i++) {
		struct ipsec_flow flow = { both[i], n->ipsec };

		note_outcome(n, "flows", os_ipsec_add_flow(&flow));
		VEC_PUSH(&flows, flow);
	}
}

static void
note_port(int fd UNUSED, unsigned int af UNUSED, uint16_t port,
    void *arg UNUSED)
{
	VEC_FOREACH(known, &our_ports)
		if (*known == port)
			return;
	VEC_PUSH(&our_ports, port);
}

/* One that has not changed keeps its sequence numbers. */
static void
add_sa(struct neighbor_conf *n, const struct keys *keys,
    enum direction direction, const struct sa_list *old)
{
	struct addr ends[] = { [INBOUND] = *neighbor_local_address(n),
		[OUTBOUND] = prefix_addr(&n->key.prefix) };
	struct ipsec_sa *sa = &sas.items[sas.count++];
	const struct ipsec_sa *was;

	sa->keys = keys->associations[direction];
	sa->name = (struct ipsec_sa_name){ ends[direction], n->ipsec.protocol,
		sa->keys.spi };
	sa->from = ends[!direction];
	was = find_sa(old, &sa->name);
	note_outcome(n, "keys",
	    os_ipsec_add_sa(sa,
		was == NULL || memcmp(was, sa, sizeof(*sa)) != 0));
}

static void
on_tidy_time(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	os_ipsec_tidy();
}

/* No two daemons can have the same control socket. */
static void
begin(const struct config *conf)
{
	static const struct ipsec_ops ops = { wants_flow, wants_sa, restore };
	const struct socket_conf *control = conf->sockets.items;

	while (control->restricted &&
	    control + 1 < conf->sockets.items + conf->sockets.count)
		control++;
	os_ipsec_init(control->path, &ops);
	tidy_timer = loop_event(-1, 0, on_tidy_time, NULL);
}

void
ipsec_install(struct config *conf)
{
	bool is_first = tidy_timer == NULL;
	struct sa_list old = sas;
	struct neighbor_conf *n;

	if (is_first)
		begin(conf);
	event_del(tidy_timer);
	sockets_each_listener(note_port, NULL);
	flows.count = 0;
	sas = (struct sa_list){ 0 };
	for (size_t i = 0; (n = config_link(conf, i)) != NULL; i++) {
		if (n->ipsec.protocol == IPSEC_NONE)
			continue;
		ever_used = true;
		add_flows(n, 0, n->port);
		VEC_FOREACH(port, &our_ports)
			if (i < conf->neighbors.count)
				add_flows(n, *port, 0);
		if (n->ipsec.ike)
			continue;
		if (sas.items == NULL)
			sas.items = secret_resize(NULL,
			    2 * conf->keys.count * sizeof(*sas.items));
		add_sa(n, config_keys(conf, n), INBOUND, &old);
		add_sa(n, config_keys(conf, n), OUTBOUND, &old);
	}
	secret_free(old.items);
	if (flows.count > 0)
		qsort(flows.items, flows.count, sizeof(*flows.items),
		    compare_selectors);
	if (is_first)
		os_ipsec_tidy();
}

void
ipsec_tidy_soon(void)
{
	if (ever_used)
		loop_after(tidy_timer, TIDY_MS);
}

void
ipsec_close(void)
{
	VEC_FREE(&flows);
	secret_free(sas.items);
	sas = (struct sa_list){ 0 };
	if (ever_used)
		os_ipsec_tidy();
}
