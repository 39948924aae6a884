/*
 * These metrics describe each neighbor. Their names say "peer", as those of
 * OpenBGPD do.
 */
#include "common/clock.h"
#include "common/text.h"
#include "bgpd/session/ctl/metrics_table.h"
#include "bgpd/session/observe/diag_rx.h"

/*
 * The delay histogram shows every fifth bucket, which gives two bounds to a
 * decade, from 100 microseconds to 100 seconds.
 */
#define BUCKET_FIRST 10
#define BUCKET_LAST  70
#define BUCKET_STEP  5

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

/*
 * OpenBGPD has a state "None" before Idle, which is listed here too, always as
 * 0.
 */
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
read_neighbor_awaited(struct sampler *s)
{
	if (s->neighbor->awaited)
		metrics_emit(s, 1);
}

#define NEIGHBOR(read)	    OF_NEIGHBOR, read, 0
#define HISTORY(read, what) OF_NEIGHBOR, read, offsetof(struct history, what)
#define ROUTES(what) \
	OF_NEIGHBOR, read_routes, offsetof(struct route_stats, what)
#define DIAGNOSTIC(what)                    \
	OF_NEIGHBOR, read_diagnostic_count, \
	    offsetof(struct diagnostic_counts, what)

const struct metric metrics_neighbor[] = {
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
	{ 0 },
};
