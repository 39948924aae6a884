#include "common/wire/family.h"
#include "bgpd/config/check/resolve.h"
#include "bgpd/config/grammar/capability_option.h"
#include "bgpd/config/grammar/dump_syntax.h"
#include "bgpd/config/grammar/key_syntax.h"

void
resolve_globals(struct parse_state *ps)
{
	static const struct neighbor_key no_key;
	struct config *c = ps->config;
	bool has_socket = false;
	struct settings s;

	option_defaults(&s, &ps->top.layer.value.global, &no_key);
	option_overlay(&s, &ps->top.layer);
	c->global = s.global;
	if (s.route_collector)
		c->global.fib_update = false;
	if (c->global.as == 0 && !ps->top.has_error)
		report_error(&ps->sources, ps->top.pos,
		    "expected an \"AS\" statement in this file, found none");

	VEC_FOREACH(socket, &c->sockets)
		has_socket |= !socket->restricted ||
		    strcmp(socket->path, CONTROL_SOCKET) == 0;
	if (!has_socket)
		VEC_PUSH(&c->sockets,
		    (struct socket_conf){ CONTROL_SOCKET, 0 });
}

/*
 * Applies the options of the top level, the group and the neighbor, in that
 * order. Returns whether the neighbor's or the group's block had an error.
 */
static bool
inherit(struct settings *s, const struct scope *neighbor)
{
	/* The chain has the neighbor, perhaps a group, and the top level. */
	const struct scope *chain[3];
	bool has_error = false;
	size_t count = 0;

	for (const struct scope *up = neighbor; up != NULL; up = up->parent)
		chain[count++] = up;
	while (count-- > 0) {
		option_overlay(s, &chain[count]->layer);
		has_error |= chain[count]->has_error &&
		    chain[count]->parent != NULL;
	}
	return has_error;
}

/*
 * Checks the local addresses, and clears that of the other address family
 * unless it is needed as a next hop. Returns an error message, or NULL.
 */
static const char *
resolve_local_addresses(struct parse_state *ps, struct settings *s,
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
		report_warning(&ps->sources, scope->pos,
		    "this neighbor's local-address is of the other address family, and is not used");
	n->local_address[other] = (struct addr){ 0 };
	return NULL;
}

/*
 * If the neighbor is a route reflector client, sets `reflects` and the cluster
 * id in the global options. Returns an error message, or NULL.
 */
static const char *
resolve_reflection(struct global_conf *global, const struct neighbor_conf *n)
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

/*
 * Checks the capabilities. An inherited role or `announce policy` that cannot
 * apply is dropped, but the neighbor's own is an error. Returns an error
 * message, or NULL.
 */
static const char *
resolve_capabilities(struct neighbor_conf *n, const struct scope *scope)
{
	const struct neighbor_conf *own = &scope->layer.value.neighbor;
	bool enforces = n->families_enforced != 0 || n->add_path_send.enforce ||
	    n->add_path_receive == ANNOUNCE_ENFORCE ||
	    capability_option_bits(n, ANNOUNCE_ENFORCE) != 0;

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

/*
 * Checks a neighbor's options after inheritance. Returns an error message, or
 * NULL.
 */
static const char *
resolve_options(struct parse_state *ps, struct settings *s,
    const struct scope *scope)
{
	struct neighbor_conf *n = &s->neighbor;
	struct addr a = prefix_addr(&n->key.prefix);
	const char *error;

	if (s->route_collector)
		n->export_mode = EXPORT_NONE;
	if (!key_is_template(&n->key) && addr_is_link_local(&a) &&
	    n->key.interface[0] == '\0')
		return "a link-local address needs an interface, as in fe80::1%eth0";
	if (n->rib != 0 && ps->config->ribs.items[n->rib - 1].no_evaluate)
		return "its RIB is not evaluated, so it has no routes to send";
	if (n->remote_as == n->local_as &&
	    scope->layer.value.neighbor.damping.half_life != 0)
		return "damping is for external neighbors";
	if (n->remote_as == n->local_as)
		n->damping = (struct damping_conf){ 0 };
	if ((error = resolve_capabilities(n, scope)) != NULL)
		return error;
	return resolve_local_addresses(ps, s, scope);
}

void
resolve_neighbor(struct parse_state *ps, struct scope *scope)
{
	struct neighbor_key key = { .prefix = scope->selector.prefix };
	struct buf text = { 0 };
	const char *error = NULL;
	struct settings s;
	bool has_error;

	memcpy(key.interface, scope->selector.name, sizeof(key.interface));
	option_defaults(&s, &ps->config->global, &key);
	memcpy(s.neighbor.group, scope->parent->selector.name, NAME_SIZE);
	if (!(has_error = inherit(&s, scope)))
		error = resolve_options(ps, &s, scope);
	if (!has_error && error == NULL)
		error = key_resolve(ps, &s);
	if (!has_error && error == NULL)
		error = resolve_reflection(&ps->config->global, &s.neighbor);
	buf_printf(&text, "neighbor ");
	neighbor_key_format(&text, &key.prefix, key.interface);
	if (error != NULL) {
		report_error(&ps->sources, scope->pos, "%s: %s",
		    buf_string(&text), error);
	} else if (!has_error && !key_is_template(&key) &&
	    s.neighbor.remote_as == 0) {
		/*
		 * This only stops the daemon from running, and is no error for
		 * `bgpd -n`, since OpenBSD's own example file had such
		 * neighbors for years.
		 */
		buf_printf(&text, " has no \"remote-as\"");
		parse_state_cannot_run(ps, scope->pos, buf_string(&text));
	}
	buf_free(&text);
	scope->keeps_nexthop = s.transparent_nexthop;
	VEC_PUSH(&ps->config->neighbors, s.neighbor);
	dump_use_finish(ps->config, scope, ps->config->neighbors.count);
}

static void
add_match_rule(struct parse_state *ps, const struct scope *s,
    enum direction direction, struct action_list *list)
{
	VEC_PUSH(&ps->config->rules,
	    (struct rule){ .verdict = RULE_MATCH,
		.direction = direction,
		.selector = s->selector,
		.actions = parse_state_keep_actions(ps, list),
		.file = s->pos.file->name,
		.line = s->pos.line });
}

/* Adds the rule that stands for a neighbor's `transparent-nexthop`. */
static void
add_nexthop_rule(struct parse_state *ps, const struct scope *s)
{
	struct action_list list = { 0 };
	struct action a;

	memset(&a, 0, sizeof(a));
	a.kind = ACTION_NEXTHOP_MODE;
	a.number = NEXTHOP_NO_MODIFY;
	VEC_PUSH(&list.in_order, a);
	add_match_rule(ps, s, OUTBOUND, &list);
}

static void
add_scope_rules(struct parse_state *ps, const struct scope *s)
{
	for (int direction = INBOUND; direction <= OUTBOUND; direction++) {
		struct action_list list = { 0 };

		VEC_FOREACH(a, &s->actions.in_order)
			if ((int)action_direction(a) == direction)
				VEC_PUSH(&list.in_order, *a);
		if (list.in_order.count > 0)
			add_match_rule(ps, s, direction, &list);
	}
}

void
resolve_rules(struct parse_state *ps)
{
	struct config *c = ps->config;
	__typeof__(c->rules) written = c->rules;

	memset(&c->rules, 0, sizeof(c->rules));
	VEC_FOREACH(neighbor, &ps->neighbors)
		if ((*neighbor)->keeps_nexthop)
			add_nexthop_rule(ps, *neighbor);
	add_scope_rules(ps, &ps->top);
	VEC_FOREACH(group, &ps->groups)
		add_scope_rules(ps, *group);
	VEC_FOREACH(neighbor, &ps->neighbors)
		add_scope_rules(ps, *neighbor);
	VEC_RESERVE(&c->rules, written.count);
	VEC_FOREACH(rule, &written)
		VEC_PUSH(&c->rules, *rule);
	VEC_FREE(&written);
	for (size_t i = 0; i < ps->sources.names.len; i++)
		VEC_PUSH(&c->file_names, (char)ps->sources.names.data[i]);
}
