#include "common/wire/family.h"
#include "bgpd/config/grammar/dump_syntax.h"
#include "bgpd/config/grammar/key_syntax.h"
#include "bgpd/config/check/resolve.h"

void
settle_globals(struct draft *d)
{
	static const struct neighbor_key nobody;
	struct config *c = d->config;
	bool has_socket = false;
	struct settings s;

	option_defaults(&s, &d->top.layer.value.global, &nobody);
	option_overlay(&s, &d->top.layer);
	c->global = s.global;
	if (s.route_collector)
		c->global.fib_update = false;
	if (c->global.as == 0 && !d->top.broken)
		report_error(&d->sources, d->top.place,
		    "expected an \"AS\" statement in this file, found none");

	VEC_FOREACH(socket, &c->sockets)
		has_socket |= !socket->restricted ||
		    strcmp(socket->path, CONTROL_SOCKET) == 0;
	if (!has_socket)
		VEC_PUSH(&c->sockets,
		    (struct socket_conf){ CONTROL_SOCKET, 0 });
}

/* Returns whether the block, or one around it, had an error. */
static bool
inherit(struct settings *s, const struct scope *neighbor)
{
	const struct scope *chain[3]; /* itself, a group, the top level */
	bool broken = false;
	size_t count = 0;

	for (const struct scope *up = neighbor; up != NULL; up = up->parent)
		chain[count++] = up;
	while (count-- > 0) {
		option_overlay(s, &chain[count]->layer);
		broken |= chain[count]->broken && chain[count]->parent != NULL;
	}
	return broken;
}

/* A local address serves the session, or as next hop for another family. */
static const char *
settle_local_addresses(struct draft *d, struct settings *s,
    const struct scope *scope)
{
	struct neighbor_conf *n = &s->neighbor;
	bool v6 = n->key.prefix.af == AF_INET6;
	enum family_id other = v6 ? FAMILY_IPV4 : FAMILY_IPV6;

	if (v6 && s->local_interface[0] != '\0' &&
	    strcmp(s->local_interface, n->key.interface) != 0)
		return "its local-address is on another interface";
	if (n->families & families_of_af(families[other].af))
		return NULL;
	if (scope->layer.value.neighbor.local_address[other].af != AF_UNSPEC &&
	    n->local_address[v6].af == AF_UNSPEC)
		report_warning(&d->sources, scope->place,
		    "this neighbor's local-address is of the other address family, and is not used");
	n->local_address[other] = (struct addr){ 0 };
	return NULL;
}

static const char *
settle_reflection(struct global_conf *global, const struct neighbor_conf *n)
{
	if (!n->reflector_client)
		return NULL;
	if (n->remote_as != 0 && n->remote_as != n->local_as)
		return "route-reflector is for internal neighbors";
	global->reflects = true;
	if (global->cluster_id == 0)
		global->cluster_id = n->cluster_id;
	if (n->cluster_id != 0 && n->cluster_id != global->cluster_id)
		return "an earlier neighbor has another cluster id, and there is only one";
	return NULL;
}

static const char *
settle_capabilities(struct neighbor_conf *n, const struct scope *scope)
{
	const struct neighbor_conf *own = &scope->layer.value.neighbor;
	const uint32_t levels[] = { n->as4, n->refresh, n->extended_message,
		n->extended_nexthop, n->enhanced_refresh, n->restart, n->policy,
		n->add_path_receive };
	bool enforces = n->families_enforced != 0 || n->add_path_send.enforce;

	for (size_t i = 0; i < nitems(levels); i++)
		enforces |= levels[i] == ANNOUNCE_ENFORCE;
	if (n->families == 0)
		return "no address family is left to announce";
	if (!n->capabilities && enforces)
		return "no capability can be enforced with \"announce capabilities no\"";
	if (own->graceful_notification && n->restart == ANNOUNCE_NO)
		return "\"announce graceful notification\" needs \"announce restart\"";
	if (n->remote_as == n->local_as && own->role != ROLE_NONE)
		return "a role is for external neighbors";
	if (n->remote_as == n->local_as)
		n->role = ROLE_NONE;
	if (n->role == ROLE_NONE && own->policy != ANNOUNCE_NO)
		return "\"announce policy\" needs a role";
	if (n->role == ROLE_NONE)
		n->policy = ANNOUNCE_NO;
	return NULL;
}

/* Returns what is wrong with it, or NULL. */
static const char *
settle_options(struct draft *d, struct settings *s, const struct scope *scope)
{
	struct neighbor_conf *n = &s->neighbor;
	struct addr a = prefix_addr(&n->key.prefix);
	const char *error;

	if (s->route_collector)
		n->export_mode = EXPORT_NONE;
	if (!key_is_template(&n->key) && addr_is_link_local(&a) &&
	    n->key.interface[0] == '\0')
		return "a link-local address needs an interface, as in fe80::1%eth0";
	if (n->rib != 0 && d->config->ribs.items[n->rib - 1].no_evaluate)
		return "its RIB is not evaluated, so it has no routes to send";
	if (n->remote_as == n->local_as &&
	    scope->layer.value.neighbor.damping.half_life != 0)
		return "damping is for external neighbors";
	if (n->remote_as == n->local_as)
		n->damping = (struct damping_conf){ 0 };
	if ((error = settle_capabilities(n, scope)) != NULL)
		return error;
	return settle_local_addresses(d, s, scope);
}

void
settle_neighbor(struct draft *d, struct scope *scope)
{
	struct neighbor_key key = { .prefix = scope->selector.prefix };
	struct buf text = { 0 };
	const char *error = NULL;
	struct settings s;
	bool broken;

	memcpy(key.interface, scope->selector.name, sizeof(key.interface));
	option_defaults(&s, &d->config->global, &key);
	memcpy(s.neighbor.group, scope->parent->selector.name, NAME_SIZE);
	if (!(broken = inherit(&s, scope)))
		error = settle_options(d, &s, scope);
	if (!broken && error == NULL)
		error = key_settle(d, &s);
	if (!broken && error == NULL)
		error = settle_reflection(&d->config->global, &s.neighbor);
	buf_printf(&text, "neighbor ");
	key_format(&text, &key.prefix, key.interface);
	if (error != NULL) {
		report_error(&d->sources, scope->place, "%s: %s",
		    buf_string(&text), error);
	} else if (!broken && !key_is_template(&key) &&
	    s.neighbor.remote_as == 0) {
		/* OpenBSD's own example had such neighbors for years. */
		buf_printf(&text, " has no \"remote-as\"");
		draft_refuse(d, scope->place, buf_string(&text));
	}
	buf_free(&text);
	scope->keeps_nexthop = s.transparent_nexthop;
	VEC_PUSH(&d->config->neighbors, s.neighbor);
	dump_use_finish(d->config, scope, d->config->neighbors.count);
}

static void
add_match(struct draft *d, const struct scope *s, enum direction direction,
    struct action_list *list)
{
	VEC_PUSH(&d->config->rules,
	    (struct rule){ .verdict = RULE_MATCH,
		.direction = direction,
		.selector = s->selector,
		.actions = draft_keep_actions(d, list),
		.file = s->place.file->name,
		.line = s->place.line });
}

static void
add_nexthop_rule(struct draft *d, const struct scope *s)
{
	struct action_list list = { 0 };
	struct action a;

	memset(&a, 0, sizeof(a));
	a.kind = ACTION_NEXTHOP_MODE;
	a.number = NEXTHOP_NO_MODIFY;
	VEC_PUSH(&list.in_order, a);
	add_match(d, s, OUTBOUND, &list);
}

static void
add_scope_rules(struct draft *d, const struct scope *s)
{
	for (int direction = INBOUND; direction <= OUTBOUND; direction++) {
		struct action_list list = { 0 };

		VEC_FOREACH(a, &s->actions.in_order)
			if ((int)action_direction(a) == direction)
				VEC_PUSH(&list.in_order, *a);
		if (list.in_order.count > 0)
			add_match(d, s, direction, &list);
	}
}

/* The `set`s of the blocks go first, the nearest last, so that it wins. */
void
settle_rules(struct draft *d)
{
	struct config *c = d->config;
	__typeof__(c->rules) written = c->rules;

	memset(&c->rules, 0, sizeof(c->rules));
	VEC_FOREACH(neighbor, &d->neighbors)
		if ((*neighbor)->keeps_nexthop)
			add_nexthop_rule(d, *neighbor);
	add_scope_rules(d, &d->top);
	VEC_FOREACH(group, &d->groups)
		add_scope_rules(d, *group);
	VEC_FOREACH(neighbor, &d->neighbors)
		add_scope_rules(d, *neighbor);
	VEC_RESERVE(&c->rules, written.count);
	VEC_FOREACH(rule, &written)
		VEC_PUSH(&c->rules, *rule);
	VEC_FREE(&written);
	for (size_t i = 0; i < d->sources.names.len; i++)
		VEC_PUSH(&c->file_names, (char)d->sources.names.data[i]);
}
