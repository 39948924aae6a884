/*
 * Every listener gets every key of its address family. The kernel picks the key
 * with the longest matching prefix, just as we pick the neighbor. But it cannot
 * be told that a prefix needs no key. So if a template with a key covers a
 * neighbor without one, the template's prefix is split into prefixes that leave
 * that neighbor out.
 */
#include <errno.h>

#include "bgpd/os/socket.h"
#include "bgpd/parent/net/sockets.h"
#include "bgpd/parent/net/tcp_md5.h"

typedef VEC(struct prefix) prefix_list;

/*
 * A range of positions in `neighbors_by_key`. In that order, a prefix is
 * directly followed by the neighbors that lie within it.
 */
struct range {
	size_t first, end;
};

/* Says that the key of the neighbor `owner` is to be installed for `prefix`. */
struct key_install {
	struct config *config;
	struct neighbor_conf *owner;
	const struct prefix *prefix;
};

/* These prefixes have a key on the listeners. The list is sorted. */
static prefix_list installed;

/*
 * These prefixes had a key under earlier configurations, and may still have it.
 */
static prefix_list stale;

/* Returns the neighbor at a position in `neighbors_by_key`. */
static struct neighbor_conf *
ranked(const struct config *c, size_t rank)
{
	return &c->neighbors.items[c->neighbors_by_key.items[rank]];
}

static void
install_on(int fd, unsigned int af, uint16_t port UNUSED, void *arg)
{
	const struct key_install *p = arg;
	const char *advice;

	if (af != p->prefix->af ||
	    os_set_tcp_key(fd, p->prefix,
		&config_keys(p->config, p->owner)->md5))
		return;
	advice = os_tcp_key_advice(errno);
	snprintf(p->owner->auth_error, sizeof(p->owner->auth_error),
	    "cannot install its TCP MD5 key: %s",
	    advice != NULL ? advice : strerror(errno));
}

/*
 * Returns the neighbors at the start of the range `all` that lie within the
 * prefix.
 */
static struct range
within(const struct config *c, const struct prefix *prefix, struct range all)
{
	struct range some = { all.first, all.first };

	while (some.end < all.end &&
	    prefix_covers(prefix, &ranked(c, some.end)->key.prefix))
		some.end++;
	return some;
}

static bool
begins_with(const struct config *c, struct range r, const struct prefix *prefix)
{
	return r.first < r.end &&
	    prefix_compare(&ranked(c, r.first)->key.prefix, prefix) == 0;
}

static bool
all_have_keys(const struct config *c, struct range r)
{
	while (r.first < r.end && ranked(c, r.first)->md5_serial != 0)
		r.first++;
	return r.first == r.end;
}

/*
 * Installs a key for a prefix, except where a neighbor without a key lies
 * within it. `others` are the neighbors within the prefix. The prefix is halved
 * until each part either is a neighbor or holds only neighbors with keys.
 */
static void
install_around(struct key_install *p, struct prefix prefix, struct range others)
{
	struct range lower;

	if (begins_with(p->config, others, &prefix))
		return;
	if (all_have_keys(p->config, others)) {
		p->prefix = &prefix;
		sockets_each_listener(install_on, p);
		VEC_PUSH(&installed, prefix);
		return;
	}
	prefix.len++;
	lower = within(p->config, &prefix, others);
	install_around(p, prefix, lower);
	prefix.bytes[(prefix.len - 1) / 8] |= 0x80 >> (prefix.len - 1) % 8;
	install_around(p, prefix, (struct range){ lower.end, others.end });
}

static int
compare(const void *a, const void *b)
{
	return prefix_compare(a, b);
}

static bool
is_installed(const struct prefix *prefix)
{
	return installed.count > 0 &&
	    bsearch(prefix, installed.items, installed.count, sizeof(*prefix),
		compare) != NULL;
}

static bool
is_within_installed(const struct prefix *prefix)
{
	struct addr a = prefix_addr(prefix);

	for (unsigned int len = 0; len < prefix->len; len++) {
		struct prefix outer = prefix_make(&a, len);

		if (is_installed(&outer))
			return true;
	}
	return false;
}

static void
remove_from(int fd, unsigned int af, uint16_t port UNUSED, void *arg)
{
	static const struct key none;
	const struct prefix *prefix = arg;

	if (af == prefix->af)
		os_set_tcp_key(fd, prefix, &none);
}

void
tcp_md5_install(struct config *c)
{
	VEC_FOREACH(prefix, &installed)
		VEC_PUSH(&stale, *prefix);
	installed.count = 0;
	for (size_t rank = 0; rank < c->neighbors.count; rank++) {
		struct range rest = { rank, c->neighbors.count };
		struct neighbor_conf *n = ranked(c, rank);

		if (n->md5_serial == 0)
			continue;
		while (begins_with(c, rest, &n->key.prefix))
			rest.first++;
		install_around(&(struct key_install){ c, n, NULL },
		    n->key.prefix, within(c, &n->key.prefix, rest));
	}
	if (installed.count > 0)
		qsort(installed.items, installed.count, sizeof(struct prefix),
		    compare);

	/*
	 * An old key within a template's prefix is removed at once, or the
	 * kernel would use it instead of the template's key.
	 */
	VEC_FOREACH(prefix, &stale)
		if (!is_installed(prefix) && is_within_installed(prefix))
			sockets_each_listener(remove_from, prefix);
}

void
tcp_md5_remove_unused(void)
{
	VEC_FOREACH(prefix, &stale)
		if (!is_installed(prefix))
			sockets_each_listener(remove_from, prefix);
	VEC_FREE(&stale);
}
