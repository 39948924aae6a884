/*
 * What OpenBGPD also measures has its names and labels, so that dashboards
 * carry over. A figure that we do not have is left out, never given as zero.
 */
#include <sys/utsname.h>

#include <assert.h>

#include "common/clock.h"
#include "common/text.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/ctl/metrics_table.h"
#include "bgpd/session/observe/diag_rx.h"
#include "bgpd/session/rtr/rtr_client.h"

/* Two of the histogram's bounds to a decade, from 100 microseconds to 100 s. */
#define BUCKET_FIRST 10
#define BUCKET_LAST  70
#define BUCKET_STEP  5

static void
metrics_add_label(struct metric_sample *sample, const char *name,
    struct span value)
{
	assert(sample->label_count < METRIC_LABELS_MAX);
	if (value.len > 0)
		sample->labels[sample->label_count++] = (struct metric_label){
			name, value
		};
}

static void
metrics_emit(struct sampler *s, uint64_t value)
{
	s->sample.value = value;
	s->take(s->arg, &s->sample);
	s->sample.first = false;
}

static void
metrics_emit_labeled(struct sampler *s, const char *name, const char *text,
    uint64_t value)
{
	size_t before = s->sample.label_count;

	metrics_add_label(&s->sample, name, text_span(text));
	metrics_emit(s, value);
	s->sample.label_count = before;
}

static void
metrics_emit_microseconds(struct sampler *s, uint64_t value)
{
	s->sample.millionths = true;
	metrics_emit(s, value);
	s->sample.millionths = false;
}

/* The uint64_t that the row names within a structure. */
static const uint64_t *
metrics_field(const struct sampler *s, const void *structure)
{
	return (const uint64_t *)((const char *)structure + s->metric->which);
}

static void
read_info(struct sampler *s)
{
	struct utsname host;

	if (uname(&host) != -1)
		metrics_add_label(&s->sample, "nodename",
		    text_span(host.nodename));
	metrics_emit_labeled(s, "release", VERSION, 1);
}

static void
read_our_version(struct sampler *s)
{
	metrics_emit_labeled(s, "version",
	    neighbor_table_config()->global.software_version, 1);
}

static void
read_duration(struct sampler *s)
{
	metrics_emit_microseconds(s, clock_us() - s->began_us);
}

static void
read_presence(struct sampler *s)
{
	metrics_emit(s, 1);
}

static void
read_their_version(struct sampler *s)
{
	const struct open *theirs = &s->neighbor->history.handshake.theirs;

	metrics_add_label(&s->sample, "version",
	    (struct span){ theirs->version, theirs->version_len });
	if (theirs->version_len > 0)
		metrics_emit(s, 1);
}

/* OpenBGPD has a state before Idle, which is its 0. */
static void
read_states(struct sampler *s)
{
	metrics_emit_labeled(s, s->metric->name, "None", 0);
	for (enum state state = 0; state < STATE_COUNT; state++)
		metrics_emit_labeled(s, s->metric->name, state_name(state),
		    state == fsm_state(&s->neighbor->fsm));
}

static void
read_state_number(struct sampler *s)
{
	metrics_emit(s, fsm_state(&s->neighbor->fsm) + 1);
}

static void
read_age(struct sampler *s)
{
	uint64_t then = *metrics_field(s, &s->neighbor->history);

	if (then != 0)
		metrics_emit(s, (clock_ms() - then) / 1000);
}

static void
read_session_age(struct sampler *s)
{
	if (fsm_state(&s->neighbor->fsm) == STATE_ESTABLISHED)
		read_age(s);
}

static void
read_messages(struct sampler *s)
{
	static const char *const names[BGP_TYPE_END] = { [BGP_OPEN] = "open",
		[BGP_UPDATE] = "update",
		[BGP_NOTIFICATION] = "notification",
		[BGP_KEEPALIVE] = "keepalive",
		[BGP_ROUTE_REFRESH] = "route_refresh" };
	const uint64_t *counts = metrics_field(s, &s->neighbor->history);

	for (size_t type = BGP_OPEN; type < BGP_TYPE_END; type++)
		metrics_emit_labeled(s, "messages", names[type], counts[type]);
}

static void
read_refreshes(struct sampler *s)
{
	metrics_emit(s,
	    metrics_field(s, &s->neighbor->history)[BGP_ROUTE_REFRESH]);
}

static void
read_established(struct sampler *s)
{
	metrics_emit(s, s->neighbor->history.established);
}

static void
read_dropped(struct sampler *s)
{
	metrics_emit(s, s->neighbor->history.dropped);
}

static void
read_routes(struct sampler *s)
{
	metrics_emit(s, *metrics_field(s, &s->neighbor->session.stats));
}

static void
read_diagnostic_count(struct sampler *s)
{
	struct diagnostic_counts counts = diag_rx_counts(s->neighbor);

	metrics_emit(s, *metrics_field(s, &counts));
}

static void
read_delays(struct sampler *s)
{
	const struct delays *delays = diag_rx_delays(s->neighbor);
	uint64_t so_far = 0;

	if (delays == NULL)
		return;
	s->sample.suffix = "_bucket";
	for (size_t i = 0; i <= BUCKET_LAST; i++) {
		so_far += delays->buckets[i];
		if (i >= BUCKET_FIRST && i % BUCKET_STEP == 0)
			metrics_emit_labeled(s, "le",
			    metric_number(delay_bound_us(i), true).s, so_far);
	}
	metrics_emit_labeled(s, "le", "+Inf", delays->count);
	s->sample.suffix = "_sum";
	metrics_emit_microseconds(s, delays->sum_us);
	s->sample.suffix = "_count";
	metrics_emit(s, delays->count);
}

static void
read_negative_delays(struct sampler *s)
{
	const struct delays *delays = diag_rx_delays(s->neighbor);

	if (delays != NULL)
		metrics_emit(s, delays->behind);
}

static void
read_unwritten(struct sampler *s)
{
	const struct conn *conn = s->neighbor->session.conn;

	metrics_emit(s, conn != NULL ? outq_bytes(&conn->queue) : 0);
}

static void
read_unconsumed(struct sampler *s)
{
	metrics_emit(s, s->neighbor->session.unconsumed);
}

static void
read_unexported(struct sampler *s)
{
	if (s->rde_stats != NULL)
		metrics_emit(s, s->neighbor->session.unexported);
}

static void
read_responsive(struct sampler *s)
{
	metrics_emit(s, s->rde_stats != NULL);
}

static uint64_t
held(const struct sampler *s, enum stats_kind kind)
{
	return *metrics_field(s, &s->rde_stats->memory[kind]);
}

static void
read_objects(struct sampler *s)
{
	for (size_t kind = 0; s->rde_stats != NULL && kind < STATS_KINDS;
	     kind++)
		metrics_emit_labeled(s, "type", s->rde_stats->memory[kind].name,
		    held(s, kind));
}

static void
read_memory(struct sampler *s)
{
	uint64_t total = 0;

	if (s->rde_stats == NULL)
		return;
	read_objects(s);
	for (size_t kind = 0; kind < STATS_KINDS; kind++)
		total += held(s, kind);
	metrics_emit_labeled(s, "type", "total", total);
	metrics_emit_labeled(s, "type", "set_total",
	    held(s, STATS_AS_SETS) + held(s, STATS_PREFIX_SETS));
}

static void
read_sets(struct sampler *s)
{
	if (s->rde_stats == NULL)
		return;
	metrics_emit_labeled(s, "type", "as_set", held(s, STATS_AS_SETS));
	metrics_emit_labeled(s, "type", "prefix_set",
	    held(s, STATS_PREFIX_SETS));
}

static void
read_as_sets(struct sampler *s)
{
	if (s->rde_stats != NULL)
		metrics_emit(s, s->rde_stats->as_sets);
}

static void
read_parent(struct sampler *s)
{
	metrics_emit(s, *metrics_field(s, &s->status.parent));
}

static void
read_uptime(struct sampler *s)
{
	metrics_emit(s, (s->status.now - s->status.parent.started_at) / 1000);
}

static void
read_crashes(struct sampler *s)
{
	metrics_emit_labeled(s, "engine", "rde", s->status.parent.rde_crashes);
	metrics_emit_labeled(s, "engine", "session",
	    s->status.parent.session_crashes);
}

static void
read_reload_success(struct sampler *s)
{
	metrics_emit(s, s->status.parent.reload_result != RELOAD_FAILED);
}

static void
read_reload_age(struct sampler *s)
{
	if (s->status.parent.reloaded_at != 0)
		metrics_emit(s,
		    (s->status.now - s->status.parent.reloaded_at) / 1000);
}

static void
read_rollback(struct sampler *s)
{
	metrics_emit(s, s->status.parent.rollback_at != 0);
}

static void
read_rollback_time(struct sampler *s)
{
	if (s->status.parent.rollback_at != 0)
		metrics_emit(s,
		    seconds_until(s->status.parent.rollback_at, s->status.now));
}

static void
read_deferral(struct sampler *s)
{
	metrics_emit(s, s->status.deferral.cause != DEFERRAL_NONE);
}

static void
read_deferral_time(struct sampler *s)
{
	if (s->status.deferral.cause != DEFERRAL_NONE)
		metrics_emit(s, s->status.deferral.seconds_left);
}

static void
read_awaited(struct sampler *s)
{
	metrics_emit_labeled(s, "type", "neighbor",
	    s->status.deferral.neighbors);
	metrics_emit_labeled(s, "type", "cache", s->status.deferral.caches);
}

static void
read_neighbor_awaited(struct sampler *s)
{
	if (s->neighbor->awaited)
		metrics_emit(s, 1);
}

static void
read_decoupled(struct sampler *s)
{
	metrics_emit(s, s->status.parent.fib_decoupled);
}

static void
read_cache_up(struct sampler *s)
{
	metrics_emit(s, s->cache->state > RTR_STATE_CONNECTING);
}

static void
read_cache_states(struct sampler *s)
{
	for (enum rtr_state state = 0; state < RTR_STATES; state++)
		metrics_emit_labeled(s, "state", rtr_state_name(state),
		    state == s->cache->state);
}

static void
read_cache_stale(struct sampler *s)
{
	metrics_emit(s, s->cache->is_stale);
}

static void
read_cache_age(struct sampler *s)
{
	if (s->cache->age != RTR_AGE_NEVER)
		metrics_emit(s, s->cache->age);
}

static void
read_cache_expiry(struct sampler *s)
{
	const struct ctl_rtr *c = s->cache;

	if (c->age != RTR_AGE_NEVER)
		metrics_emit(s,
		    c->intervals.expire - MIN(c->age, c->intervals.expire));
}

static void
read_cache_records(struct sampler *s)
{
	metrics_emit_labeled(s, "type", "ipv4", s->cache->counts.ipv4);
	metrics_emit_labeled(s, "type", "ipv6", s->cache->counts.ipv6);
	metrics_emit_labeled(s, "type", "provider", s->cache->counts.providers);
}

#define CACHE(read) OF_CACHE, read, 0
#define PARENT(what) \
	OF_DAEMON, read_parent, offsetof(struct parent_status, what)
#define DAEMON(read)	    OF_DAEMON, read, 0
#define NEIGHBOR(read)	    OF_NEIGHBOR, read, 0
#define HISTORY(read, what) OF_NEIGHBOR, read, offsetof(struct history, what)
#define MEMORY(read, what)  OF_DAEMON, read, offsetof(struct ctl_memory, what)
#define ROUTES(what) \
	OF_NEIGHBOR, read_routes, offsetof(struct route_stats, what)
#define DIAGNOSTIC(what)                    \
	OF_NEIGHBOR, read_diagnostic_count, \
	    offsetof(struct diagnostic_counts, what)

const struct metric metrics_table[] = {
	{ "bgpd_info", "gauge", "The host and the release.",
	    DAEMON(read_info) },
	{ "bgpd_software_info", "gauge", "The version that we advertise.",
	    DAEMON(read_our_version) },

	{ "bgpd_uptime_seconds", "gauge", "Time since the daemon started.",
	    DAEMON(read_uptime) },
	{ "bgpd_engine_crashes_total", "counter",
	    "Child processes that died and were replaced.",
	    DAEMON(read_crashes) },
	{ "bgpd_reloads_total", "counter",
	    "Reloads, whether or not they succeeded.", PARENT(reloads) },
	{ "bgpd_reload_failures_total", "counter", "Reloads that failed.",
	    PARENT(reload_failures) },
	{ "bgpd_last_reload_successful", "gauge",
	    "Zero if the last reload failed.", DAEMON(read_reload_success) },
	{ "bgpd_last_reload_seconds", "gauge", "Time since the last reload.",
	    DAEMON(read_reload_age) },
	{ "bgpd_rollback_pending", "gauge",
	    "Whether a reload is waiting to be confirmed.",
	    DAEMON(read_rollback) },
	{ "bgpd_rollback_remaining_seconds", "gauge",
	    "Time until that reload is undone.", DAEMON(read_rollback_time) },
	{ "bgpd_rollbacks_total", "counter",
	    "Reloads undone because nobody confirmed them.",
	    PARENT(rollbacks) },
	{ "bgpd_deferral_active", "gauge",
	    "Whether changes are held back after a restart or a crash.",
	    DAEMON(read_deferral) },
	{ "bgpd_deferral_remaining_seconds", "gauge",
	    "Time until the deferral stops waiting.",
	    DAEMON(read_deferral_time) },
	{ "bgpd_deferral_awaited", "gauge",
	    "Neighbors and RPKI caches that the deferral waits for.",
	    DAEMON(read_awaited) },
	{ "bgpd_fib_pending_routes", "gauge",
	    "Routes waiting to be written to the kernel.",
	    PARENT(fib_pending) },
	{ "bgpd_fib_refused_routes", "gauge",
	    "Routes that the kernel does not take.", PARENT(fib_refused) },
	{ "bgpd_fib_refusals_total", "counter",
	    "Times that the kernel refused a route.", PARENT(fib_refusals) },
	{ "bgpd_fib_foreign_deletions_total", "counter",
	    "Routes of ours that another program deleted.",
	    PARENT(fib_foreign_deletions) },
	{ "bgpd_fib_decoupled_tables", "gauge",
	    "Kernel tables that are decoupled, against the configuration.",
	    DAEMON(read_decoupled) },
	{ "bgpd_rtr_up", "gauge", "Whether the RPKI cache is connected.",
	    CACHE(read_cache_up) },
	{ "bgpd_rtr_state", "gauge", "One for the state that the cache is in.",
	    CACHE(read_cache_states) },
	{ "bgpd_rtr_stale", "gauge",
	    "Whether we have no data of it, or it has missed a refresh.",
	    CACHE(read_cache_stale) },
	{ "bgpd_rtr_data_age_seconds", "gauge",
	    "Time since the cache last confirmed its data.",
	    CACHE(read_cache_age) },
	{ "bgpd_rtr_data_remaining_seconds", "gauge",
	    "Time until its data expires.", CACHE(read_cache_expiry) },
	{ "bgpd_rtr_records", "gauge",
	    "ROA payloads and ASPA providers that it has given.",
	    CACHE(read_cache_records) },
	{ "bgpd_peer_info", "gauge", "One for each neighbor.",
	    NEIGHBOR(read_presence) },
	{ "bgpd_peer_software_info", "gauge",
	    "The version that the neighbor last advertised.",
	    NEIGHBOR(read_their_version) },
	{ "bgpd_peer_state", "gauge", "One for the state that it is in.",
	    NEIGHBOR(read_states) },
	{ "bgpd_peer_state_raw", "gauge",
	    "The state, from 1 for Idle to 6 for Established.",
	    NEIGHBOR(read_state_number) },
	{ "bgpd_peer_awaited", "gauge",
	    "One for each neighbor that the deferral waits for.",
	    NEIGHBOR(read_neighbor_awaited) },
	{ "bgpd_peer_sessions_established_total", "counter",
	    "Sessions that came up.", NEIGHBOR(read_established) },
	{ "bgpd_peer_sessions_dropped_total", "counter",
	    "Sessions that went down.", NEIGHBOR(read_dropped) },
	{ "bgpd_peer_last_change_seconds", "gauge",
	    "Time since a session came up or went down.",
	    HISTORY(read_age, updown_at) },
	{ "bgpd_peer_last_read_seconds", "gauge",
	    "Time since the session was last read from.",
	    HISTORY(read_session_age, read_at) },
	{ "bgpd_peer_last_write_seconds", "gauge",
	    "Time since the session was last written to.",
	    HISTORY(read_session_age, write_at) },

	{ "bgpd_peer_message_transmit_total", "counter",
	    "Messages sent, by type.", HISTORY(read_messages, messages_out) },
	{ "bgpd_peer_message_receive_total", "counter",
	    "Messages received, by type.",
	    HISTORY(read_messages, messages_in) },
	{ "bgpd_peer_route_refresh_req_transmit_total", "counter",
	    "Route refreshes that we asked for.",
	    HISTORY(read_refreshes, messages_out) },
	{ "bgpd_peer_route_refresh_req_receive_total", "counter",
	    "Route refreshes that the neighbor asked for.",
	    HISTORY(read_refreshes, messages_in) },

	{ "bgpd_peer_prefixes_transmit", "gauge",
	    "Prefixes in the Adj-RIB-Out.", ROUTES(sent) },
	{ "bgpd_peer_prefixes_receive", "gauge", "Prefixes in the Adj-RIB-In.",
	    ROUTES(received) },
	{ "bgpd_peer_prefixes_accepted", "gauge",
	    "Prefixes received that passed the filters.", ROUTES(accepted) },
	{ "bgpd_peer_update_transmit_total", "counter",
	    "Prefixes that we announced in this session.",
	    ROUTES(updates_out) },
	{ "bgpd_peer_update_receive_total", "counter",
	    "Prefixes that the neighbor announced in this session.",
	    ROUTES(updates_in) },
	{ "bgpd_peer_withdraw_transmit_total", "counter",
	    "Prefixes that we withdrew in this session.",
	    ROUTES(withdraws_out) },
	{ "bgpd_peer_withdraw_receive_total", "counter",
	    "Prefixes that the neighbor withdrew in this session.",
	    ROUTES(withdraws_in) },
	{ "bgpd_peer_malformed_updates_total", "counter",
	    "UPDATEs forgiven under RFC 7606 in this session.",
	    ROUTES(malformed) },

	{ "bgpd_peer_diagnostic_received_total", "counter",
	    "Sound diagnostic attributes received.", DIAGNOSTIC(received) },
	{ "bgpd_peer_diagnostic_checksum_errors_total", "counter",
	    "UPDATEs that did not match their checksum.",
	    DIAGNOSTIC(checksum_errors) },
	{ "bgpd_peer_diagnostic_discarded_total", "counter",
	    "Diagnostic attributes discarded for a wrong length.",
	    DIAGNOSTIC(discarded) },
	{ "bgpd_peer_delay_seconds", "histogram",
	    "Time from the neighbor's timestamp until we read the UPDATE.",
	    NEIGHBOR(read_delays) },
	{ "bgpd_peer_negative_delays_total", "counter",
	    "Timestamps that were ahead of our clock.",
	    NEIGHBOR(read_negative_delays) },

	{ "bgpd_peer_output_queue_bytes", "gauge",
	    "Messages waiting to be written to the neighbor.",
	    NEIGHBOR(read_unwritten) },
	{ "bgpd_peer_input_queue_bytes", "gauge",
	    "UPDATEs waiting for the route decision engine.",
	    NEIGHBOR(read_unconsumed) },
	{ "bgpd_peer_export_queue_prefixes", "gauge",
	    "Prefixes still to be considered for export.",
	    NEIGHBOR(read_unexported) },

	{ "bgpd_rde_responsive", "gauge",
	    "Whether the route decision engine gave its figures in time.",
	    DAEMON(read_responsive) },
	{ "bgpd_rde_memory_usage_bytes", "gauge",
	    "Memory held, by kind of record.", MEMORY(read_memory, bytes) },
	{ "bgpd_rde_memory_usage_objects", "gauge", "Records held, by kind.",
	    MEMORY(read_objects, count) },
	{ "bgpd_rde_set_usage_bytes", "gauge", "Memory held by sets.",
	    MEMORY(read_sets, bytes) },
	{ "bgpd_rde_set_usage_objects", "gauge", "Entries in sets.",
	    MEMORY(read_sets, count) },
	{ "bgpd_rde_set_usage_tables", "gauge", "Sets of AS numbers.",
	    DAEMON(read_as_sets) },

	{ "bgpd_scrape_seconds", "gauge", "Time taken to give these figures.",
	    DAEMON(read_duration) },
	{ 0 },
};

static void
read_neighbor(struct sampler *s, const struct neighbor *n)
{
	struct addr addr = prefix_addr(&n->key.prefix);
	char address[sizeof(struct addr_text) + INTERFACE_SIZE];
	struct metric_number as = metric_number(n->conf.remote_as != 0 ?
		n->conf.remote_as :
		open_as(&n->history.handshake.theirs),
	    false);

	snprintf(address, sizeof(address), "%s%s%s", ADDR_TEXT(&addr),
	    n->key.interface[0] != '\0' ? "%" : "", n->key.interface);
	metrics_add_label(&s->sample, "remote_addr", text_span(address));
	metrics_add_label(&s->sample, "remote_as", text_span(as.s));
	metrics_add_label(&s->sample, "description", text_span(n->conf.descr));
	metrics_add_label(&s->sample, "group", text_span(n->conf.group));
	s->neighbor = n;
	s->metric->read(s);
}

static void
read_caches(struct sampler *s)
{
	struct ctl_rtr cache;

	for (size_t i = 0; rtr_client_describe(&i, &cache);) {
		struct addr_text address = addr_text(&cache.remote);
		struct metric_number port = metric_number(cache.port, false);

		s->sample.label_count = 0;
		metrics_add_label(&s->sample, "remote_addr",
		    text_span(address.s));
		metrics_add_label(&s->sample, "remote_port", text_span(port.s));
		metrics_add_label(&s->sample, "description",
		    text_span(cache.descr));
		s->cache = &cache;
		s->metric->read(s);
	}
	s->cache = NULL;
}

void
metrics_table_read(struct sampler *s, const struct metric *m,
    const struct neighbor *n)
{
	s->sample = (struct metric_sample){ m->name, m->type, m->help, "",
		.first = s->metric != m || s->sample.first };
	s->metric = m;
	if (m->subject == OF_DAEMON)
		m->read(s);
	else if (m->subject == OF_CACHE)
		read_caches(s);
	else if (!neighbor_is_template(n))
		read_neighbor(s, n);
}
