#include "common/text.h"
#include "bgpctl/view/neighbor.h"

static bool
changes_valid(const struct state_changes *changes)
{
	for (size_t i = 0; i < STATE_CHANGES_MAX; i++)
		if (!TEXT_TERMINATED(changes->items[i].reason))
			return false;
	return changes->count <= STATE_CHANGES_MAX;
}

bool
view_get_neighbor(struct cursor *body, struct ctl_neighbor *n)
{
	return get_bytes(body, n, sizeof(*n)) && cursor_done(body) &&
	    prefix_valid(&n->address) && TEXT_TERMINATED(n->interface) &&
	    TEXT_TERMINATED(n->descr) && TEXT_TERMINATED(n->group) &&
	    TEXT_TERMINATED(n->last_error) &&
	    TEXT_TERMINATED(n->last_error_sent) &&
	    TEXT_TERMINATED(n->last_error_received) &&
	    TEXT_TERMINATED(n->down_reason) && TEXT_TERMINATED(n->last_drop) &&
	    TEXT_TERMINATED(n->waiting_for) && TEXT_TERMINATED(n->hint) &&
	    TEXT_TERMINATED(n->ipsec) && changes_valid(&n->changes) &&
	    n->unsupported.family_count <= OTHER_FAMILIES_MAX &&
	    n->shutdown_len <= sizeof(n->shutdown_text);
}

static void
add_count(struct record *r, const char *key, uint64_t count)
{
	record_number(r, key, (int64_t)count);
}

static void
add_nonzero(struct record *r, const char *key, uint32_t value)
{
	if (value != 0)
		record_number(r, key, value);
}

static void
add_families(struct record *r, const char *key, uint32_t bits)
{
	record_list(r, key);
	FAMILY_FOREACH(f, bits)
		record_string(r, NULL, f->name);
	record_close(r);
}

static void
add_restart(struct record *r, const struct restart_capability *offer)
{
	record_object(r, "graceful_restart");
	record_bool(r, "eor", true);
	record_bool(r, "restart", offer->families != 0);
	record_number(r, "timeout", offer->seconds);
	record_flag(r, "restarted", offer->restarted);
	record_flag(r, "graceful_notification", offer->notification);
	add_families(r, "families", offer->families);
	add_families(r, "forwarding", offer->families & offer->forwarding);
	record_list(r, "protocols");
	FAMILY_FOREACH(f, offer->families) {
		record_object(r, NULL);
		record_string(r, "family", f->name);
		record_bool(r, "preserved",
		    offer->forwarding & FAMILY_BIT(f->id));
		record_close(r);
	}
	record_close(r);
	record_close(r);
}

static void
add_add_path(struct record *r, const struct ctl_capabilities *c)
{
	static const char *const modes[2][2] = { { "", "send" },
		{ "recv", "bidir" } };

	record_list(r, "add-path");
	FAMILY_FOREACH(f, c->add_path_receive | c->add_path_send) {
		record_object(r, NULL);
		record_string(r, "family", f->name);
		record_string(r, "mode",
		    modes[c->add_path_receive >> f->id & 1]
			 [c->add_path_send >> f->id & 1]);
		record_close(r);
	}
	record_close(r);
	if (c->add_path_receive != 0)
		add_families(r, "add_path_recv", c->add_path_receive);
	if (c->add_path_send != 0)
		add_families(r, "add_path_send", c->add_path_send);
}

static bool
has_capability(const struct ctl_capabilities *c, enum capability cap)
{
	return isset(c->codes, capability_defs[cap].code);
}

/* Adds true or false for each capability in `bits` that has a JSON key. */
static void
add_capability_flags(struct record *r, const struct ctl_capabilities *c,
    uint32_t bits)
{
	for (int cap = 0; cap < CAP_COUNT; cap++)
		if ((bits & CAP_BIT(cap)) && capability_defs[cap].key != NULL)
			record_bool(r, capability_defs[cap].key,
			    has_capability(c, cap));
}

static void
add_capabilities(struct record *r, const struct ctl_capabilities *c)
{
	/* These capabilities are listed first, in this order. */
	const uint32_t first = CAP_BIT(CAP_AS4);
	const uint32_t second = CAP_BIT(CAP_REFRESH) |
	    CAP_BIT(CAP_ENHANCED_REFRESH);

	record_object(r, "capabilities");
	add_capability_flags(r, c, first);
	add_capability_flags(r, c, second);
	add_capability_flags(r, c, ~(first | second));
	add_families(r, "multiprotocol", c->families);
	if (c->ipv6_nexthops != 0)
		add_families(r, "extended_nexthop", c->ipv6_nexthops);
	if (has_capability(c, CAP_RESTART))
		add_restart(r, &c->restart);
	if (c->add_path_receive != 0 || c->add_path_send != 0)
		add_add_path(r, c);
	if (c->role != ROLE_NONE)
		record_string(r, "policy", role_name(c->role));
	record_close(r);
}

/*
 * Adds the capabilities of the neighbor's last OPEN, which may have been
 * refused or be long past.
 */
static void
add_last_open(struct record *r, const struct ctl_neighbor *n)
{
	const struct unsupported_capabilities *f = &n->unsupported;

	record_object(r, "last_open");
	add_capabilities(r, &n->remote);
	if (f->family_count > 0) {
		record_list(r, "other_families");
		for (size_t i = 0; i < f->family_count; i++)
			describe_family(record_text(r, NULL),
			    f->families[i].afi, f->families[i].safi);
		record_close(r);
	}
	record_list(r, "other_capabilities");
	for (int code = 0; code <= UINT8_MAX; code++) {
		if (isclr(f->codes, code))
			continue;
		record_object(r, NULL);
		record_number(r, "code", code);
		if (describe_capability(code) != NULL)
			record_string(r, "name", describe_capability(code));
		record_close(r);
	}
	record_close(r);
	record_close(r);
}

static void
add_config(struct record *r, const struct ctl_neighbor *n)
{
	record_object(r, "config");
	record_bool(r, "template", n->is_template);
	record_bool(r, "cloned", n->is_cloned);
	record_bool(r, "passive", n->is_passive);
	record_bool(r, "down", n->is_down);
	record_bool(r, "multihop", n->is_ebgp && n->multihop > 1);
	if (n->is_ebgp && n->multihop > 1)
		record_number(r, "multihop_distance", n->multihop);
	record_flag(r, "route_reflector_client", n->is_reflector_client);
	record_flag(r, "graceful_shutdown", n->graceful_shutdown);
	if (n->role != ROLE_NONE)
		record_string(r, "role", role_name(n->role));
	record_bool(r, "ttl_security", n->ttl_security);
	record_bool(r, "tcp_md5sig", n->has_md5);
	record_nonempty(r, "ipsec", n->ipsec);
	record_number(r, "holdtime", n->config_holdtime);
	record_number(r, "min_holdtime", n->min_holdtime);
	add_nonzero(r, "max_prefix", n->max_prefix);
	add_nonzero(r, "max_prefix_restart", n->max_prefix_restart);
	add_nonzero(r, "max_out_prefix", n->max_prefix_out);
	add_nonzero(r, "max_out_prefix_restart", n->max_prefix_out_restart);
	add_nonzero(r, "advertisement_interval", n->advertisement_interval);
	add_nonzero(r, "origination_interval", n->origination_interval);
	record_bool(r, "announce_capabilities", n->sends_capabilities);
	add_capabilities(r, &n->local);
	record_close(r);
}

static void
add_messages(struct record *r, const char *key, const uint64_t *counts)
{
	static const char *const keys[BGP_TYPE_END] = {
		[BGP_OPEN] = "open",
		[BGP_UPDATE] = "updates",
		[BGP_NOTIFICATION] = "notifications",
		[BGP_KEEPALIVE] = "keepalives",
		[BGP_ROUTE_REFRESH] = "route_refresh",
	};
	uint64_t total = 0;

	record_object(r, key);
	for (int type = BGP_OPEN; type < BGP_TYPE_END; type++) {
		add_count(r, keys[type], counts[type]);
		total += counts[type];
	}
	add_count(r, "total", total);
	record_close(r);
}

static void
add_route_stats(struct record *r, const struct route_stats *s)
{
	record_object(r, "prefixes");
	add_count(r, "sent", s->sent);
	add_count(r, "received", s->received);
	add_count(r, "accepted", s->accepted);
	record_close(r);

	record_object(r, "update");
	record_object(r, "sent");
	add_count(r, "updates", s->updates_out);
	add_count(r, "withdraws", s->withdraws_out);
	add_count(r, "eor", s->ends_of_rib_out);
	record_close(r);
	record_object(r, "received");
	add_count(r, "updates", s->updates_in);
	add_count(r, "withdraws", s->withdraws_in);
	add_count(r, "eor", s->ends_of_rib_in);
	add_count(r, "malformed", s->malformed);
	add_count(r, "wrong_family", s->wrong_family);
	record_close(r);

	/*
	 * All pending changes count as updates, since a change is known to be a
	 * withdrawal only when it is sent.
	 */
	record_object(r, "pending");
	add_count(r, "updates", s->pending);
	add_count(r, "withdraws", 0);
	record_close(r);
	record_close(r);
}

/*
 * Adds the ROUTE-REFRESH counters. `markers` has the BoRR and EoRR counts,
 * which cover only the current session.
 */
static void
add_refreshes(struct record *r, const char *key, const uint64_t *counts,
    const uint64_t markers[2])
{
	uint64_t all = counts[BGP_ROUTE_REFRESH];

	record_object(r, key);
	add_count(r, "request", all - MIN(all, markers[0] + markers[1]));
	add_count(r, "borr", markers[0]);
	add_count(r, "eorr", markers[1]);
	record_close(r);
}

static void
add_stats(struct record *r, const struct ctl_neighbor *n)
{
	record_object(r, "stats");
	view_time(r, "last_read", "last_read_sec", n->last_read);
	view_time(r, "last_write", "last_write_sec", n->last_write);
	record_object(r, "message");
	add_messages(r, "sent", n->messages_out);
	add_messages(r, "received", n->messages_in);
	record_number(r, "queued", n->queued);
	record_close(r);
	add_route_stats(r, &n->routes);
	record_object(r, "route-refresh");
	add_refreshes(r, "sent", n->messages_out, n->routes.markers_out);
	add_refreshes(r, "received", n->messages_in, n->routes.markers_in);
	record_close(r);
	record_close(r);
}

static void
add_session(struct record *r, const struct ctl_neighbor *n)
{
	record_object(r, "session");
	record_number(r, "holdtime", n->holdtime);
	record_number(r, "keepalive", n->keepalive);
	record_object(r, "local");
	view_address(r, "address", &n->local_addr, n->address.af);
	record_number(r, "port", n->local_port);
	add_capabilities(r, &n->local);
	record_close(r);
	record_object(r, "remote");
	view_neighbor_address(r, "address", &n->address, n->interface);
	record_number(r, "port", n->remote_port);
	add_capabilities(r, &n->remote);
	record_close(r);
	add_capabilities(r, &n->negotiated);
	record_close(r);
}

/*
 * Lists either the running timers or the stopped ones. They are kept apart
 * because OpenBGPD's `timers` has only those that run.
 */
static void
add_timers(struct record *r, const char *key, const struct ctl_neighbor *n,
    bool running)
{
	record_list(r, key);
	for (int timer = 0; timer < TIMER_COUNT; timer++) {
		if ((n->timer_due[timer] != NEVER) != running)
			continue;
		record_object(r, NULL);
		record_string(r, "name", timer_name(timer));
		if (running)
			view_time(r, "due_in", "due", n->timer_due[timer]);
		record_number(r, "interval", n->timer_interval[timer]);
		record_close(r);
	}
	record_close(r);
}

static void
add_errors(struct record *r, const struct ctl_neighbor *n)
{
	record_nonempty(r, "last_error", n->last_error);
	if (n->last_error_age != NEVER)
		view_time(r, "last_error_age", "last_error_age_sec",
		    n->last_error_age);
	record_nonempty(r, "last_error_sent", n->last_error_sent);
	record_nonempty(r, "last_error_received", n->last_error_received);
	record_nonempty(r, "my_shutdown_reason", n->down_reason);
	VIEW_UNTRUSTED_TEXT(r, "last_shutdown_reason", n->shutdown_text,
	    n->shutdown_len);
}

static void
add_diagnostics(struct record *r, const struct diagnostic_counts *counts)
{
	record_object(r, "diagnostic");
	add_count(r, "received", counts->received);
	add_count(r, "checksum_errors", counts->checksum_errors);
	add_count(r, "discarded", counts->discarded);
	record_close(r);
}

static void
add_history(struct record *r, const struct state_changes *changes)
{
	record_list(r, "history");
	for (size_t i = 0; i < changes->count; i++) {
		const struct state_change *change = &changes->items[i];

		record_object(r, NULL);
		view_timestamp(r, change->unix_us);
		record_string(r, "from", state_name(change->before));
		record_string(r, "to", state_name(change->after));
		record_string(r, "reason", change->reason);
		record_close(r);
	}
	record_close(r);
}

/*
 * Adds why the neighbor is down now, and why its last session ended if that
 * reason differs.
 */
static void
add_reason(struct record *r, const struct ctl_neighbor *n)
{
	const char *reason = n->is_down ? "we shut the session down" :
					  n->last_error;

	if (reason[0] != '\0')
		record_string(r, "reason", reason);
	else
		buf_printf(record_text(r, "reason"), "waiting for %s",
		    n->waiting_for);
	if (n->is_down)
		record_nonempty(r, "reason_text", n->down_reason);
	else if (n->shutdown_is_last_error)
		VIEW_UNTRUSTED_TEXT(r, "reason_text", n->shutdown_text,
		    n->shutdown_len);
	if (strcmp(reason, n->last_drop) != 0)
		record_nonempty(r, "earlier_reason", n->last_drop);
	record_string(r, "waiting_for", n->waiting_for);
	record_nonempty(r, "hint", n->hint);
}

void
view_neighbor_status(struct view_state *v, const struct ctl_neighbor *n)
{
	struct record *r = &v->record;

	view_neighbor_name(v, "remote_addr", &n->address, n->interface,
	    n->descr);
	buf_printf(record_text(r, "remote_as"), "%u", n->remote_as);
	buf_printf(record_text(r, "local_as"), "%u", n->local_as);
	VIEW_UNTRUSTED_TEXT(r, "description", n->descr, strlen(n->descr));
	VIEW_UNTRUSTED_TEXT(r, "group", n->group, strlen(n->group));
	if (n->state == STATE_ESTABLISHED)
		record_string(r, "bgpid", BGPID_TEXT(n->bgpid));
	record_string(r, "state", state_name(n->state));
	view_time(r, "last_updown", "last_updown_sec", n->last_updown);
	if (n->state != STATE_ESTABLISHED)
		add_reason(r, n);
	record_object(r, "sessions");
	record_number(r, "established", n->established);
	record_number(r, "dropped", n->dropped);
	record_nonempty(r, "last_drop_reason", n->last_drop);
	record_close(r);
}

void
view_describe_neighbor(struct view_state *v, const struct ctl_neighbor *n)
{
	struct record *r = &v->record;

	record_begin(r, NULL);
	view_neighbor_status(v, n);
	record_object(r, "software_version");
	VIEW_UNTRUSTED_TEXT(r, "advertised", n->local.version,
	    n->local.version_len);
	VIEW_UNTRUSTED_TEXT(r, "received", n->remote.version,
	    n->remote.version_len);
	record_close(r);
	if (n->restart_due != NEVER)
		view_time(r, "stale_routes_kept", "stale_routes_kept_sec",
		    n->restart_due);
	add_config(r, n);
	add_stats(r, n);
	add_diagnostics(r, &n->diagnostics);
	if (n->state == STATE_ESTABLISHED)
		add_session(r, n);
	if (n->has_remote)
		add_last_open(r, n);
	add_timers(r, "timers", n, true);
	add_timers(r, "stopped_timers", n, false);
	add_errors(r, n);
	add_history(r, &n->changes);
	record_close(r);
}
