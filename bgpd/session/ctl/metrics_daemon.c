/* These metrics describe the daemon as a whole: reloads, deferral and FIB. */
#include <sys/utsname.h>

#include "common/clock.h"
#include "common/text.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/ctl/metrics_table.h"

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
read_decoupled(struct sampler *s)
{
	metrics_emit(s, s->status.parent.fib_decoupled);
}

#define DAEMON(read) OF_DAEMON, read, 0
#define PARENT(what) \
	OF_DAEMON, read_parent, offsetof(struct parent_status, what)

const struct metric metrics_daemon[] = {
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
	{ 0 },
};
