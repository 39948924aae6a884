#include "bgpd/config/grammar/dump_syntax.h"
#include "bgpd/config/grammar/network_syntax.h"
#include "bgpd/config/grammar/rib_syntax.h"
#include "bgpd/config/grammar/rule_syntax.h"
#include "bgpd/config/grammar/set_syntax.h"
#include "bgpd/config/grammar/vpn_syntax.h"
#include "bgpd/config/print/canonical.h"

struct walk {
	const struct config *config;
	const struct canonical_ops *ops;
	void *arg;
	struct buf value;
	size_t next_dump, next_network;
};

/*
 * Returns the value that has been formatted, and empties the buffer. The text
 * is valid until the next value is formatted.
 */
static const char *
take_value(struct walk *w)
{
	const char *value = buf_string(&w->value);

	w->value.len = 0;
	return value;
}

static void
walk_dumps(struct walk *w, uint32_t owner)
{
	for (; w->next_dump < w->config->dump_uses.count; w->next_dump++) {
		const struct dump_use *use =
		    &w->config->dump_uses.items[w->next_dump];
		const char *keyword;

		if (use->owner != owner)
			break;
		keyword = dump_use_format(&w->value, w->config, use);
		w->ops->statement(w->arg, keyword, take_value(w));
	}
}

static void
walk_globals(struct walk *w)
{
	struct settings s = { .global = w->config->global };

	option_each(&s, OPTION_GLOBAL, w->ops->statement, w->arg);
	VEC_FOREACH(rib, &w->config->ribs) {
		rib_conf_format(&w->value, rib);
		w->ops->statement(w->arg, "rde rib", take_value(w));
	}
	VEC_FOREACH(l, &w->config->listens) {
		struct prefix host = prefix_of_host(&l->addr);

		neighbor_key_format(&w->value, &host, l->interface);
		if (l->port != BGP_PORT)
			buf_printf(&w->value, " port %u", l->port);
		w->ops->statement(w->arg, "listen on", take_value(w));
	}
	VEC_FOREACH(socket, &w->config->sockets) {
		lexer_quote(&w->value, socket->path);
		if (socket->restricted)
			buf_printf(&w->value, " restricted");
		w->ops->statement(w->arg, "socket", take_value(w));
	}
	walk_dumps(w, 0);
}

static void
walk_sets(struct walk *w)
{
	VEC_FOREACH(set, &w->config->sets) {
		if (!set_is_nameless(set->kind))
			lexer_quote(&w->value, set->name);
		w->ops->open(w->arg, set_keyword(set->kind), take_value(w));
		for (size_t i = 0; i < set->items.count; i++) {
			set_format_item(&w->value, w->config, set, i);
			w->ops->member(w->arg, take_value(w));
		}
		w->ops->close(w->arg);
	}
}

static void
walk_network(struct walk *w, const struct network_conf *n)
{
	network_conf_format(&w->value, w->config, n);
	w->ops->statement(w->arg, network_keyword(n), take_value(w));
}

static void
walk_vpn(struct walk *w, const struct vpn_conf *vpn)
{
	const struct config *c = w->config;

	lexer_quote(&w->value, vpn->name);
	buf_printf(&w->value, " on ");
	lexer_quote(&w->value, vpn->interface);
	w->ops->open(w->arg, "vpn", take_value(w));
	vpn_conf_each(c, vpn, w->ops->statement, w->arg);
	for (; w->next_network < c->networks.count; w->next_network++) {
		const struct network_conf *n =
		    &c->networks.items[w->next_network];

		if (n->vpn > 1 + (vpn - c->vpns.items))
			break;
		if (n->vpn != 0)
			walk_network(w, n);
	}
	w->ops->close(w->arg);
}

static void
walk_networks(struct walk *w)
{
	VEC_FOREACH(n, &w->config->networks)
		if (n->vpn == 0)
			walk_network(w, n);
	VEC_FOREACH(a, &w->config->aggregates) {
		aggregate_conf_format(&w->value, w->config, a);
		w->ops->statement(w->arg, "aggregate", take_value(w));
	}
	VEC_FOREACH(vpn, &w->config->vpns)
		walk_vpn(w, vpn);
}

/* Opens the block of a neighbor or an RPKI cache, and visits its options. */
static void
open_session_block(struct walk *w, const struct neighbor_conf *n,
    enum option_level level)
{
	struct settings s = { .neighbor = *n,
		.keys = *config_keys(w->config, n),
		.config = w->config };

	if (level == OPTION_NEIGHBOR)
		s.global = w->config->global;
	neighbor_key_format(&w->value, &n->key.prefix, n->key.interface);
	w->ops->open(w->arg, level == OPTION_RTR ? "rtr" : "neighbor",
	    take_value(w));
	option_each(&s, level, w->ops->statement, w->arg);
}

static void
walk_rtr_blocks(struct walk *w)
{
	VEC_FOREACH(cache, &w->config->caches) {
		open_session_block(w, &cache->link, OPTION_RTR);
		if (cache->min_version != 0) {
			buf_printf(&w->value, "%u", cache->min_version);
			w->ops->statement(w->arg, "min-version", take_value(w));
		}
		w->ops->close(w->arg);
	}
}

static void
walk_neighbors(struct walk *w)
{
	const char *group = "";

	walk_rtr_blocks(w);
	VEC_FOREACH(n, &w->config->neighbors) {
		uint32_t owner = 1 + (n - w->config->neighbors.items);
		bool moved = strcmp(group, n->group) != 0;

		if (moved && *group != '\0')
			w->ops->close(w->arg);
		group = n->group;
		if (moved && *group != '\0') {
			lexer_quote(&w->value, group);
			w->ops->open(w->arg, "group", take_value(w));
		}
		open_session_block(w, n, OPTION_NEIGHBOR);
		walk_dumps(w, owner);
		w->ops->close(w->arg);
	}
	if (*group != '\0')
		w->ops->close(w->arg);
}

static void
walk_rules(struct walk *w)
{
	VEC_FOREACH(rule, &w->config->rules) {
		rule_format(&w->value, w->config, rule);
		w->ops->statement(w->arg, rule_keyword(rule->verdict),
		    take_value(w));
	}
}

void
canonical_walk(const struct config *c, const struct canonical_ops *ops,
    void *arg)
{
	static void (*const sections[])(struct walk *) = { walk_globals,
		walk_sets, walk_networks, walk_neighbors, walk_rules };
	struct walk w = { .config = c, .ops = ops, .arg = arg };

	for (size_t i = 0; i < nitems(sections); i++) {
		if (i > 0)
			ops->section(arg);
		sections[i](&w);
	}
	buf_free(&w.value);
}
