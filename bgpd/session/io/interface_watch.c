#include "bgpd/session/io/interface_watch.h"

static int
compare_keys(const struct watch_key *a, const struct watch_key *b)
{
	int order = prefix_compare(&a->host, &b->host);

	if (order == 0)
		order = (a->index > b->index) - (a->index < b->index);
	return order != 0 ? order : strcmp(a->name, b->name);
}

/*
 * A watch that is not in use comes first among those with its key, so it serves
 * to search for them.
 */
static int
compare(const struct watch *a, const struct watch *b)
{
	uintptr_t x = a->watcher != NULL ? (uintptr_t)a : 0;
	uintptr_t y = b->watcher != NULL ? (uintptr_t)b : 0;
	int order = compare_keys(&a->key, &b->key);

	return order != 0 ? order : (x > y) - (x < y);
}

static RB_HEAD(watch_tree, watch) watches;
static TAILQ_HEAD(, watcher) notified = TAILQ_HEAD_INITIALIZER(notified);

RB_GENERATE_INTERNAL(watch_tree, watch, entry, compare, UNUSED static)

/* Replaces the watch for a purpose. If `key` is NULL, there is then none. */
static void
set_watch(struct watcher *watcher, enum watch_purpose purpose,
    const struct watch_key *key)
{
	struct watch *w = &watcher->watches[purpose];

	if (w->watcher != NULL)
		RB_REMOVE(watch_tree, &watches, w);
	w->watcher = NULL;
	if (key == NULL)
		return;
	w->key = *key;
	w->watcher = watcher;
	RB_INSERT(watch_tree, &watches, w);
}

static struct watch_key
name_key(const char *name)
{
	struct watch_key key = { 0 };

	strlcpy(key.name, name, sizeof(key.name));
	return key;
}

void
interface_watch_name(struct watcher *watcher, enum watch_purpose purpose,
    const char *name)
{
	struct watch_key key = name_key(name);

	set_watch(watcher, purpose, name[0] != '\0' ? &key : NULL);
}

void
interface_watch_address(struct watcher *watcher, enum watch_purpose purpose,
    const struct addr *addr)
{
	struct watch_key key = { 0 };

	if (addr_is_link_local(addr))
		key.index = addr->scope;
	else
		key.host = prefix_of_host(addr);
	set_watch(watcher, purpose, &key);
}

void
interface_watch_any(struct watcher *watcher, bool wanted)
{
	set_watch(watcher, WATCH_ANY, wanted ? &(struct watch_key){ 0 } : NULL);
}

static void
dequeue(struct watcher *watcher)
{
	if (watcher->notified)
		TAILQ_REMOVE(&notified, watcher, queue);
	watcher->notified = false;
}

void
interface_watch_end(struct watcher *watcher)
{
	for (int purpose = 0; purpose < WATCH_PURPOSES; purpose++)
		set_watch(watcher, purpose, NULL);
	dequeue(watcher);
}

/* The `host` of `wanted` may be a subnet, which matches each host within it. */
static bool
matches(const struct watch_key *wanted, const struct watch_key *key)
{
	return wanted->host.af != AF_UNSPEC ?
	    prefix_covers(&wanted->host, &key->host) :
	    compare_keys(wanted, key) == 0;
}

static void
notify(struct watch_key key)
{
	struct watch first = { .key = key };

	for (struct watch *w = RB_NFIND(watch_tree, &watches, &first);
	     w != NULL && matches(&key, &w->key);
	     w = RB_NEXT(watch_tree, &watches, w)) {
		if (!w->watcher->notified)
			TAILQ_INSERT_TAIL(&notified, w->watcher, queue);
		w->watcher->notified = true;
	}
}

void
interface_watch_notify_link(uint32_t index, const char *name)
{
	notify((struct watch_key){ 0 });
	notify((struct watch_key){ .index = index });
	notify(name_key(name));
}

void
interface_watch_notify_address(const struct msg_address *a)
{
	notify((struct watch_key){ .host = prefix_of_host(&a->addr) });
	notify((struct watch_key){ .host = a->subnet });
}

void *
interface_watch_next(void)
{
	struct watcher *watcher = TAILQ_FIRST(&notified);

	if (watcher == NULL)
		return NULL;
	dequeue(watcher);
	return watcher->owner;
}
