#include <unistd.h>

#include "common/clock.h"
#include "common/control/reload.h"
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/child.h"
#include "bgpd/session/bgp/admin.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/bgp/saved_state.h"
#include "bgpd/session/io/interface_table.h"

#define CLONES_MAX 4096

/* At most this many clones may be waiting for an acceptable OPEN. */
#define PENDING_CLONES_MAX 1024

/*
 * A clone without a connection stays this long, so that its last error can be
 * seen.
 */
#define CLONE_KEEP_MS (300 * 1000UL)

static int
compare(const struct neighbor *a, const struct neighbor *b)
{
	int order = prefix_compare(&a->key.prefix, &b->key.prefix);

	return order != 0 ? order : strcmp(a->key.interface, b->key.interface);
}

RB_HEAD(neighbor_tree, neighbor);
RB_GENERATE_INTERNAL(neighbor_tree, neighbor, by_key, compare, UNUSED static)

static struct neighbor_tree neighbors;
static struct config *config;
static unsigned int clones;
static struct event *expiry_timer;

struct neighbor *
neighbor_table_from(const struct neighbor_key *key)
{
	return RB_NFIND(neighbor_tree, &neighbors,
	    &(struct neighbor){ .key = *key });
}

struct neighbor *
neighbor_table_next(struct neighbor *n)
{
	return RB_NEXT(neighbor_tree, &neighbors, n);
}

struct neighbor *
neighbor_table_find(const struct neighbor_key *key)
{
	return RB_FIND(neighbor_tree, &neighbors,
	    &(struct neighbor){ .key = *key });
}

static struct neighbor *
add(const struct neighbor_key *key, const struct neighbor_conf *conf,
    const struct saved_neighbor *earlier)
{
	struct neighbor *n = admin_create(key, conf, &config->global, earlier);

	RB_INSERT(neighbor_tree, &neighbors, n);
	clones += n->cloned;
	if (n->cloned && !event_pending(expiry_timer, EV_TIMEOUT, NULL))
		loop_after(expiry_timer, CLONE_KEEP_MS);
	return n;
}

static void
drop(struct neighbor *n, enum cease_reason subcode)
{
	RB_REMOVE(neighbor_tree, &neighbors, n);
	clones -= n->cloned;
	admin_destroy(n, subcode);
}

void
neighbor_table_remove(struct neighbor *n)
{
	drop(n, CEASE_DECONFIGURED);
}

void
neighbor_table_shut_down(bool graceful)
{
	while (!RB_EMPTY(&neighbors)) {
		if (graceful)
			admin_leave_gracefully(RB_ROOT(&neighbors));
		drop(RB_ROOT(&neighbors), CEASE_SHUTDOWN);
	}
}

/*
 * Returns the neighbor's settings in a configuration, or NULL if it has none.
 */
static const struct neighbor_conf *
settings_in(const struct config *c, const struct neighbor *n)
{
	struct addr addr = prefix_addr(&n->key.prefix);

	return n->cloned ? config_neighbor_for(c, &addr, n->key.interface) :
			   config_neighbor(c, &n->key);
}

static void
reconfigure(struct neighbor *n)
{
	const struct neighbor_conf *conf = settings_in(config, n);

	if (conf == NULL) {
		neighbor_table_remove(n);
		return;
	}
	clones -= n->cloned;
	admin_configure(n, conf, &config->global);
	clones += n->cloned;
}

const struct config *
neighbor_table_config(void)
{
	return config;
}

void
neighbor_table_configure(struct config *fresh)
{
	struct neighbor *n, *next;

	if (config != fresh)
		config_free(config);
	config = fresh;
	RB_FOREACH_SAFE(n, neighbor_tree, &neighbors, next)
		reconfigure(n);
	VEC_FOREACH(conf, &config->neighbors)
		if (neighbor_table_find(&conf->key) == NULL)
			add(&conf->key, conf, NULL);
}

static void expire_clones(int, short, void *);

void
neighbor_table_begin(struct config *first)
{
	config = first;
	expiry_timer = loop_event(-1, 0, expire_clones, NULL);
}

bool
neighbor_table_restore(const struct saved_neighbor *s)
{
	struct addr addr = prefix_addr(&s->key.prefix);
	const struct neighbor_conf *conf = key_is_template(&s->key) ?
	    config_neighbor(config, &s->key) :
	    config_neighbor_for(config, &addr, s->key.interface);

	if (conf == NULL || neighbor_table_find(&s->key) != NULL)
		return false;
	add(&s->key, conf, s);
	return true;
}

void
neighbor_table_dry_run(const struct config *c, struct channel *parent)
{
	struct buf why = { 0 };
	struct neighbor *n;

	RB_FOREACH(n, neighbor_tree, &neighbors) {
		struct ctl_reset reset = { .address = n->key.prefix };

		why.len = 0;
		if (!admin_dry_run(n, settings_in(c, n), &c->global, &why))
			continue;
		strlcpy(reset.interface, n->key.interface,
		    sizeof(reset.interface));
		strlcpy(reset.descr, n->conf.descr, sizeof(reset.descr));
		strlcpy(reset.reason, buf_string(&why), sizeof(reset.reason));
		channel_send(parent, MSG_DRYRUN_RECORD, CTL_RESET, &reset,
		    sizeof(reset));
	}
	buf_free(&why);
}

/*
 * Returns true if the neighbor is shut down or held in Idle. Such a clone must
 * stay, or its next connection would make a new clone that is neither.
 */
static bool
is_kept_down(const struct neighbor *n)
{
	return n->down || n->fsm.held_idle;
}

static bool
review_notified(void *arg UNUSED)
{
	struct neighbor *n;

	while ((n = interface_watch_next()) != NULL) {
		bool lost_interface = n->cloned &&
		    n->key.interface[0] != '\0' &&
		    (admin_has_lost_link(n) ||
			interface_table_index(n->key.interface) == 0);

		admin_review(n);
		if (lost_interface && !is_kept_down(n))
			neighbor_table_remove(n);
		if (task_should_yield())
			return true;
	}
	return false;
}

void
neighbor_table_review(void)
{
	static struct task task = { .run = review_notified };

	task_wake(&task);
}

static bool
is_expired_clone(const struct neighbor *n, uint64_t now)
{
	uint64_t last_seen = MAX(n->history.error_at, n->history.updown_at);

	return n->cloned && !neighbor_is_connected(n) && !is_kept_down(n) &&
	    !n->awaited && n->gr_helper.retained_id == 0 &&
	    now - last_seen >= CLONE_KEEP_MS;
}

static void
expire_clones(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	uint64_t now = clock_ms();
	struct neighbor *n, *next;

	RB_FOREACH_SAFE(n, neighbor_tree, &neighbors, next)
		if (is_expired_clone(n, now))
			neighbor_table_remove(n);
	if (clones > 0)
		loop_after(expiry_timer, CLONE_KEEP_MS);
}

static struct neighbor *
add_clone(const struct neighbor_key *key, const struct neighbor_conf *conf)
{
	struct neighbor *n = add(key, conf, NULL);

	/*
	 * The template may be down in the configuration but brought up by
	 * bgpctl.
	 */
	if (n->down)
		admin_up(n);
	return n;
}

/* Half of the file descriptors are kept for the configured neighbors. */
static unsigned int
clones_max(void)
{
	return MIN(CLONES_MAX, child_descriptors / 2);
}

/*
 * Drops the oldest of the recent clones if it has still sent no acceptable
 * OPEN. A flood of connections from within a template thus pushes out its own
 * clones, and cannot keep a real neighbor from connecting.
 */
static void
make_room_for(const struct neighbor_key *key)
{
	static struct neighbor_key newest[PENDING_CLONES_MAX];
	static size_t oldest;
	struct neighbor *n;

	oldest = (oldest + 1) %
	    MAX(1, MIN(PENDING_CLONES_MAX, clones_max() / 2));
	if ((n = neighbor_table_find(&newest[oldest])) != NULL &&
	    neighbor_is_pending_clone(n) && !n->down)
		drop(n, CEASE_RESOURCES);
	newest[oldest] = *key;
}

/*
 * Makes room for a new neighbor that is to be cloned from the template `conf`,
 * which is NULL if no template matches. Returns NULL, or the reason why the
 * connection is refused.
 */
static const char *
admit_clone(const struct neighbor_conf *conf, const struct neighbor_key *key)
{
	if (conf == NULL)
		return "it is not a neighbor";
	if (neighbor_table_find(&conf->key)->down)
		return "its template is down";
	if (conf->auth_error[0] != '\0')
		return conf->auth_error;
	make_room_for(key);
	if (clones >= clones_max())
		return "templates have been cloned too many times";
	return NULL;
}

void
neighbor_table_accept(int fd, const struct sockaddr_storage *ss)
{
	static struct log_limit limit;
	uint16_t port;
	struct addr from = addr_from_sockaddr(ss, &port);
	struct neighbor_key key = { .prefix = prefix_of_host(&from) };
	const struct neighbor_conf *conf;
	struct neighbor *n;
	const char *why;

	if (from.scope != 0)
		strlcpy(key.interface, interface_table_name(from.scope),
		    sizeof(key.interface));
	if ((n = neighbor_table_find(&key)) != NULL) {
		neighbor_accept(n, fd);
		return;
	}
	conf = config_neighbor_for(config, &from, key.interface);
	if ((why = admit_clone(conf, &key)) == NULL) {
		neighbor_accept(add_clone(&key, conf), fd);
		return;
	}
	close(fd);
	if (log_allowed(&limit))
		log_warn("connection from %s refused: %s", ADDR_TEXT(&from),
		    why);
}
