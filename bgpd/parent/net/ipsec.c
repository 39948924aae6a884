/*
 * A neighbor has a pair of flows for the port that we connect to. It also has a
 * pair for each port that we have ever listened on, since a session can outlast
 * its listener. Inbound flows cover all our addresses. Outbound flows cover
 * only the neighbor's local-address, or they would catch packets that we
 * forward for others.
 *
 * Flows are installed first, and stay if an SA fails, so that no unprotected
 * packet passes.
 *
 * Some kernels hold TCP MD5 keys as SAs. This file installs those too.
 */
#include <errno.h>

#include "common/log.h"
#include "common/loop.h"
#include "common/secret.h"
#include "bgpd/ipc/parent_session.h"
#include "bgpd/os/ipsec.h"
#include "bgpd/parent/net/ipsec.h"
#include "bgpd/parent/net/sockets.h"

#define CLEANUP_MS (LINGER_MS + 500)

/*
 * A neighbor or RPKI cache needs at most two SAs for IPsec and two for TCP MD5.
 */
#define SAS_PER_LINK 4

/* The flows are sorted by selector at the end of ipsec_install(). */
static VEC(struct ipsec_flow) flows;

static struct sa_list {
	/* The SAs hold keys, so they are in secret memory. */
	struct ipsec_sa *items;

	size_t count;
} sas;

static VEC(uint16_t) our_ports;

/* The timer is NULL until the first ipsec_install(). */
static struct event *cleanup_timer;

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

/*
 * The search is linear, because sorting would leave copies of the keys behind.
 */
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

/* Installs the flows and SAs again after another program has removed some. */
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

static const char *
error_text(int error)
{
	if (error == EPROTONOSUPPORT)
		return "the kernel lacks the protocol";
	return error == EEXIST ? "another SA has the same SPI or addresses" :
				 strerror(error);
}

/* Stores the first error for a neighbor as the reason why it stays down. */
static void
record_error(struct neighbor_conf *n, const char *what, int error)
{
	if (error == 0 || n->auth_error[0] != '\0')
		return;
	snprintf(n->auth_error, sizeof(n->auth_error),
	    "cannot install its %s: %s", what, error_text(error));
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

		record_error(n, "IPsec flows", os_ipsec_add_flow(&flow));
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

/* Returns the next free entry of `sas`, with its two addresses filled in. */
static struct ipsec_sa *
next_sa(const struct neighbor_conf *n, enum direction direction)
{
	struct addr ends[] = { [INBOUND] = *neighbor_local_address(n),
		[OUTBOUND] = prefix_addr(&n->key.prefix) };
	struct ipsec_sa *sa = &sas.items[sas.count];

	sa->name.to = ends[direction];
	sa->from = ends[!direction];
	return sa;
}

/*
 * Installs the SA that next_sa() gave, and returns 0 or an errno. An SA that is
 * unchanged is not replaced, so it keeps its sequence numbers.
 */
static int
install_sa(const struct ipsec_sa *sa, const struct sa_list *old)
{
	const struct ipsec_sa *was = find_sa(old, &sa->name);

	sas.count++;
	return os_ipsec_add_sa(sa,
	    was == NULL || memcmp(was, sa, sizeof(*sa)) != 0);
}

static void
add_sa(struct neighbor_conf *n, const struct keys *keys,
    enum direction direction, const struct sa_list *old)
{
	struct ipsec_sa *sa = next_sa(n, direction);

	sa->keys = keys->associations[direction];
	sa->name.protocol = n->ipsec.protocol;
	sa->name.spi = sa->keys.spi;
	record_error(n, "IPsec keys", install_sa(sa, old));
}

/*
 * Returns the SPI for a TCP MD5 key. That SPI is never sent, and only has to
 * differ between source addresses.
 */
static uint32_t
spi_for_tcp(const struct addr *from)
{
	uint32_t spi = BGP_PORT;

	for (size_t i = 0; i < sizeof(from->bytes); i += sizeof(spi))
		spi = spi * 16777619 + load32(from->bytes + i);
	return spi;
}

/*
 * A neighbor and an RPKI cache, or two caches, may have the same address. They
 * then share an SA, which is an error if their keys differ.
 */
static void
add_tcp_key(struct neighbor_conf *n, const struct keys *keys,
    enum direction direction, const struct sa_list *old)
{
	struct ipsec_sa *sa = next_sa(n, direction);
	const struct ipsec_sa *same_name;

	sa->keys.mac_key = keys->md5;
	sa->name.protocol = IPSEC_TCP_MD5;
	sa->name.spi = spi_for_tcp(&sa->from);
	if ((same_name = find_sa(&sas, &sa->name)) == NULL) {
		record_error(n, "TCP MD5 key", install_sa(sa, old));
		return;
	}
	if (memcmp(same_name, sa, sizeof(*sa)) != 0)
		record_error(n, "TCP MD5 key", EEXIST);
	explicit_bzero(sa, sizeof(*sa));
}

static void
add_link(struct neighbor_conf *n, bool is_neighbor, const struct keys *keys,
    const struct sa_list *old)
{
	if (n->md5_serial != 0 && os_ipsec_holds_tcp_keys()) {
		add_tcp_key(n, keys, INBOUND, old);
		add_tcp_key(n, keys, OUTBOUND, old);
	}
	if (n->ipsec.protocol == IPSEC_NONE)
		return;
	add_flows(n, 0, n->port);
	VEC_FOREACH(port, &our_ports)
		if (is_neighbor)
			add_flows(n, *port, 0);
	if (!n->ipsec.ike) {
		add_sa(n, keys, INBOUND, old);
		add_sa(n, keys, OUTBOUND, old);
	}
}

static void
on_cleanup_time(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	os_ipsec_purge();
}

/*
 * The path of a control socket marks our flows and SAs as this daemon's, since
 * no two daemons can have the same path.
 */
static void
begin(const struct config *conf)
{
	static const struct ipsec_ops ops = { wants_flow, wants_sa, restore };
	const struct socket_conf *control = conf->sockets.items;

	while (control->restricted &&
	    control + 1 < conf->sockets.items + conf->sockets.count)
		control++;
	os_ipsec_init(control->path, &ops);
	cleanup_timer = loop_event(-1, 0, on_cleanup_time, NULL);
}

void
ipsec_install(struct config *conf)
{
	bool is_first = cleanup_timer == NULL;
	struct sa_list old = sas;
	struct neighbor_conf *n;

	if (is_first)
		begin(conf);
	event_del(cleanup_timer);
	sockets_each_listener(note_port, NULL);
	flows.count = 0;
	sas = (struct sa_list){ 0 };
	if (conf->keys.count > 0)
		sas.items = secret_resize(NULL,
		    SAS_PER_LINK * conf->keys.count * sizeof(*sas.items));
	for (size_t i = 0; (n = config_connection(conf, i)) != NULL; i++)
		add_link(n, i < conf->neighbors.count, config_keys(conf, n),
		    &old);
	ever_used |= flows.count + sas.count > 0;
	secret_free(old.items);
	if (flows.count > 0)
		qsort(flows.items, flows.count, sizeof(*flows.items),
		    compare_selectors);
	if (is_first)
		os_ipsec_purge();
}

void
ipsec_remove_unused_soon(void)
{
	if (ever_used)
		loop_after(cleanup_timer, CLEANUP_MS);
}

void
ipsec_close(void)
{
	VEC_FREE(&flows);
	secret_free(sas.items);
	sas = (struct sa_list){ 0 };
	if (ever_used)
		os_ipsec_purge();
}
