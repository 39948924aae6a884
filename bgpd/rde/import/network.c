#include "common/wire/nlri.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/import/network.h"
#include "bgpd/rde/import/network_deleted.h"
#include "bgpd/rde/policy/filter.h"
#include "bgpd/rde/rib/barrier.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/stale.h"

static bool announce_configured(void *);

static struct task configured_task = { .run = announce_configured };

/* Holds the work that remains after a reload. */
static struct {
	struct network_walk walk;

	/*
	 * This is true until every network that the configuration names has
	 * been announced.
	 */
	bool configured;

	/*
	 * This is true until the parent has listed all kernel routes to
	 * redistribute, which it ends with MSG_NETWORKS_END.
	 */
	bool kernel;
} pending;

static struct rib_table *
table_for(const struct prefix *prefix, uint16_t source)
{
	return instance_unicast(peers[source]->instance, prefix->af);
}

/*
 * Returns our own path for the key from `source`, such as PEER_CONFIG, or NULL.
 */
static struct path *
find_path(const struct rib_table *t, const uint8_t *key, uint16_t source)
{
	uint32_t id = rib_find(t, key);

	return id != 0 ? rib_path(entry_at(t, id), source) : NULL;
}

/*
 * Removes our own path for the key from `source`, such as PEER_CONFIG. Returns
 * false if there was none.
 */
static bool
withdraw_key(struct rib_table *t, const uint8_t *key, uint16_t source)
{
	struct path *p = find_path(t, key, source);
	uint32_t id = rib_find(t, key);

	if (p == NULL)
		return false;
	rib_drop_path(t, entry_at(t, id), p);
	rib_decide(t, id);
	return true;
}

bool
network_withdraw(const struct prefix *prefix, uint16_t source)
{
	uint8_t key[KEY_MAX];

	key_from_prefix(prefix, key);
	return withdraw_key(table_for(prefix, source), key, source);
}

uint32_t
network_make_attrset(const struct config *config, const struct attrset *base,
    const struct action *actions, size_t count, const struct prefix *prefix)
{
	struct filter_ctx filter = { config->global.as,
		.local_as = config->global.as,
		.family = family_unicast(prefix->af)->id };
	uint32_t plain = attrset_intern(base), attrset = 0;

	if (plain != 0)
		attrset = filter_apply(actions, count, &filter, plain, prefix);
	attrset_release(plain);
	return attrset;
}

/*
 * Applies actions to an attribute set. Takes over the reference to `attrset`,
 * and returns a reference to the result, or 0 if the result is too long.
 */
static uint32_t
apply_actions(const struct config *config, const struct network_item *item,
    struct slice actions, uint32_t attrset)
{
	struct filter_ctx filter = { config->global.as,
		.local_as = config->global.as,
		.family = item->table->family->id };
	uint32_t result;

	if (attrset == 0 || actions.count == 0)
		return attrset;
	result = filter_apply(&config->actions.items[actions.first],
	    actions.count, &filter, attrset, &item->prefix);
	attrset_release(attrset);
	return result;
}

uint32_t
network_attrset(const struct config *config, const struct network_item *item,
    uint16_t source)
{
	struct attrset base = { .attrs.localpref = DEFAULT_LOCAL_PREF,
		.source = source };
	struct slice targets = { 0 };
	uint8_t label[MPLS_SIZE];

	if (item->conf->vpn != 0) {
		const struct vpn_conf *vpn =
		    &config->vpns.items[item->conf->vpn - 1];

		mpls_store(label, vpn->label);
		base.payload = (struct span){ label, sizeof(label) };
		targets = vpn->exports;
	}
	return apply_actions(config, item, item->conf->actions,
	    apply_actions(config, item, targets, attrset_intern(&base)));
}

/* Does the work of network_announce() for a key of any family. */
static void
announce_key(struct rib_table *t, const uint8_t *key, uint16_t source,
    uint32_t attrset)
{
	struct path *p = find_path(t, key, source);
	struct buf name = { 0 };
	uint32_t id;

	if (attrset == 0) {
		key_describe(&name, t->family, key);
		log_warn("network %s: its attributes are too long",
		    buf_string(&name));
		buf_free(&name);
	} else if (p != NULL && p->received == attrset) {
		rib_refresh_path(t, p);
	} else {
		id = rib_find_or_add(t, key);
		p = path_at(rib_put_path(t, id, p, attrset));
		rib_accept_path(p, attrset);
		rib_decide(t, id);
	}
	attrset_release(attrset);
}

void
network_announce(const struct prefix *prefix, uint16_t source, uint32_t attrset)
{
	uint8_t key[KEY_MAX];

	key_from_prefix(prefix, key);
	announce_key(table_for(prefix, source), key, source, attrset);
}

/* Announces the item, unless `bgpctl network delete` has removed its prefix. */
static void
announce_item(const struct network_item *item, uint16_t source)
{
	if (family_is_unicast(item->table->family) &&
	    network_deleted_suppresses(&item->prefix, source))
		return;
	announce_key(item->table, item->key, source,
	    network_attrset(rde.config, item, source));
}

void
network_item_for(const struct config *config, const struct network_conf *n,
    const struct prefix *prefix, struct network_item *item)
{
	enum safi safi = SAFI_UNICAST;

	if (n->kind == NETWORK_FLOW) {
		safi = SAFI_FLOW;
		config_flow_key(config, n, item->key);
	} else if (n->vpn != 0) {
		safi = SAFI_VPN;
		memcpy(item->key, config->vpns.items[n->vpn - 1].rd, RD_SIZE);
		key_from_prefix(prefix, item->key + RD_SIZE);
	} else {
		key_from_prefix(prefix, item->key);
	}
	item->conf = n;
	item->prefix = *prefix;
	item->table = instance_table(peers[PEER_CONFIG]->instance,
	    family_of(prefix->af, safi));
}

/*
 * Returns the statement's prefix number `index`, or NULL if there are no more.
 * A statement has no prefixes here if it redistributes kernel routes, or if its
 * VPN has no label because the VRF is missing.
 */
static const struct prefix *
next_prefix(const struct config *config, const struct network_conf *n,
    size_t index)
{
	struct slice items;

	if (n->kind >= NETWORK_CONNECTED ||
	    (n->vpn != 0 && config->vpns.items[n->vpn - 1].label == 0))
		return NULL;
	if (n->kind != NETWORK_PREFIX_SET)
		return index == 0 ? &n->prefix : NULL;
	items = config->sets.items[n->value].items;
	return index < items.count ?
	    &config->set_entries.items[items.first + index].prefix :
	    NULL;
}

bool
network_next(const struct config *config, struct network_walk *w,
    struct network_item *item)
{
	for (; w->network < config->networks.count;
	     w->network++, w->set_entry = 0) {
		const struct network_conf *n =
		    &config->networks.items[w->network];
		const struct prefix *prefix = next_prefix(config, n,
		    w->set_entry++);

		if (prefix != NULL) {
			network_item_for(config, n, prefix, item);
			return true;
		}
	}
	return false;
}

/*
 * Announces the networks that the configuration names, for one time slice. At
 * the end, removes those that only the previous configuration had. Returns true
 * if the task must run again.
 */
static bool
announce_configured(void *arg UNUSED)
{
	struct network_item item;

	while (network_next(rde.config, &pending.walk, &item)) {
		const struct path *p = find_path(item.table, item.key,
		    PEER_CONFIG);

		/* If two statements name one prefix, the first one is used. */
		if (p == NULL || path_is_stale(item.table, p))
			announce_item(&item, PEER_CONFIG);
		if (task_should_yield())
			return true;
	}
	pending.configured = false;
	stale_purge(peers[PEER_CONFIG], ALL_FAMILIES);
	barrier_check();
	return false;
}

void
network_configure(void)
{
	stale_mark(peers[PEER_CONFIG], ALL_FAMILIES);
	stale_mark(peers[PEER_KERNEL], ALL_FAMILIES);
	pending.walk = (struct network_walk){ 0 };
	pending.configured = pending.kernel = true;
	task_wake(&configured_task);
}

bool
network_is_up_to_date(void)
{
	return !pending.configured && !pending.kernel &&
	    stale_count(peers[PEER_CONFIG]) == 0 &&
	    stale_count(peers[PEER_KERNEL]) == 0;
}

bool
network_on_kernel(struct imsg *msg, void *arg UNUSED)
{
	struct network_item item;
	struct msg_network n;

	while (msg->body.left > 0) {
		if (!get_bytes(&msg->body, &n, sizeof(n)) ||
		    !prefix_valid(&n.prefix))
			return false;
		if (n.network == NETWORK_GONE &&
		    n.vpn <= rde.config->vpns.count) {
			struct network_conf gone = { .vpn = n.vpn };

			network_item_for(rde.config, &gone, &n.prefix, &item);
			withdraw_key(item.table, item.key, PEER_KERNEL);
			if (n.vpn == 0)
				network_deleted_on_kernel_gone(&n.prefix);
		} else if (n.network < rde.config->networks.count) {
			network_item_for(rde.config,
			    &rde.config->networks.items[n.network], &n.prefix,
			    &item);
			announce_item(&item, PEER_KERNEL);
		} else {
			return false;
		}
	}
	return true;
}

bool
network_on_kernel_end(struct imsg *msg UNUSED, void *arg UNUSED)
{
	pending.kernel = false;
	stale_purge(peers[PEER_KERNEL], ALL_FAMILIES);
	barrier_check();
	return true;
}
