/*
 * A reload has these steps. Everything that can fail is in the first two.
 *
 *	1. A forked process reads the file (loader.h).
 *	2. prepare_incoming() checks the result and opens its listeners.
 *	3. The RDE is sent the configuration, and switches to it.
 *	4. The session engine is sent the configuration, and switches to it.
 *	5. finish_commit() reports success once the RDE has also converged.
 *
 * The RDE switches before the session engine, so that no session comes up whose
 * neighbor the RDE does not know. A rollback (rollback.h) and the recovery from
 * a crash begin at step 3.
 */
#include "common/log.h"
#include "common/text.h"
#include "bgpd/config/load.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/os/service.h"
#include "bgpd/parent/kernel/kernel_events.h"
#include "bgpd/parent/kernel/pftable.h"
#include "bgpd/parent/kernel/vpn.h"
#include "bgpd/parent/mrt/mrt_schedule.h"
#include "bgpd/parent/net/auth.h"
#include "bgpd/parent/net/fd_limit.h"
#include "bgpd/parent/net/sockets.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/reload/config_check_os.h"
#include "bgpd/parent/reload/config_send.h"
#include "bgpd/parent/reload/dryrun.h"
#include "bgpd/parent/reload/graceful_restart.h"
#include "bgpd/parent/reload/injected_routes.h"
#include "bgpd/parent/reload/loader.h"
#include "bgpd/parent/reload/neighbor_state.h"
#include "bgpd/parent/reload/reload.h"
#include "bgpd/parent/reload/reload_queue.h"
#include "bgpd/parent/reload/rollback.h"
#include "bgpd/parent/reload/router_id.h"
#include "bgpd/parent/reload/status.h"

/* These are the reports that the children send after a commit. */
enum answer { RDE_APPLIED = 1, RDE_CONVERGED = 2, SESSION_APPLIED = 4 };

static const char *file;

/* This is the configuration that the session engine was sent last. */
static struct config *current;

/* This configuration is prepared, but the RDE has not switched to it yet. */
static struct config *incoming;

/* These are the errors and warnings that the running job has produced. */
static struct buf messages;

/* This sends `incoming` to the RDE. Its `config` is NULL while it is idle. */
static struct config_sender sender;

/* This is called when the RDE has been sent all of `incoming`. */
static void (*after_sending)(void);

/* The children's reports that are still awaited, as a mask of enum answer. */
static unsigned int awaited;

/* The session engine has yet to answer this many MSG_CONFIG_COMMITs. */
static unsigned int session_commits;

/* This is logged when the running job has succeeded. */
static const char *final_status = "ready";

/* The running reload must be confirmed within this many seconds, unless 0. */
static uint32_t confirm_timeout;

/* The last `reload confirm` to be queued asked for this many seconds. */
static uint32_t requested_timeout;

/* The session engine has not been sent a configuration yet. */
static bool session_is_new = true;

static void
log_messages(int priority)
{
	for (const char *line = buf_string(&messages); *line != '\0';) {
		size_t len = strcspn(line, "\n");

		log_at(priority, "%.*s", (int)len, line);
		line += len + (line[len] == '\n');
	}
}

/*
 * Returns the rest of `messages` from its first error, skipping leading
 * warnings. If there is no error, it returns all of `messages`.
 */
static const char *
first_error(void)
{
	for (const char *line = buf_string(&messages); *line != '\0';) {
		size_t len = strcspn(line, "\n");
		const char *warning = strstr(line, ": warning: ");

		if (line[0] != ' ' && line[0] != '\t' &&
		    (warning == NULL || warning > line + len))
			return line;
		line += len + (line[len] == '\n');
	}
	return buf_string(&messages);
}

static bool
assign_router_id(struct global_conf *global, bool will_commit)
{
	if (router_id_assign(global, will_commit))
		return true;
	buf_printf(&messages,
	    "%s: router-id is needed: no interface has an IPv4 address\n",
	    file);
	return false;
}

/*
 * Checks a configuration that has been read, and makes it `incoming`. On
 * failure this frees it and returns false. `conf` is NULL if the reading
 * failed. Listeners and firewall tables are created only if `will_commit`,
 * which is false for a dry run.
 */
static bool
prepare_incoming(struct config *conf, bool will_commit)
{
	if (conf == NULL || !assign_router_id(&conf->global, will_commit) ||
	    !config_check_os(conf, &messages) ||
	    !vpn_prepare(conf, &messages) ||
	    !pftable_prepare(conf, will_commit, &messages) ||
	    (will_commit && !sockets_prepare(conf, &messages))) {
		config_free(conf);
		return false;
	}
	if (current != NULL &&
	    strcmp(conf->global.user, current->global.user) != 0) {
		buf_printf(&messages,
		    "%s: user %s takes effect only after a restart\n", file,
		    conf->global.user);
		memcpy(conf->global.user, current->global.user,
		    sizeof(current->global.user));
	}
	fd_limit_check(conf, &messages);
	auth_number_keys(conf, current);
	incoming = conf;
	return true;
}

/*
 * Logs the outcome and tells the service manager. This must come before the
 * answer to bgpctl, or a script could find the service still reloading.
 */
static void
report_outcome(int priority, const char *outcome)
{
	struct buf status = { 0 };

	log_at(priority, "%s", outcome);
	buf_printf(&status, "AS %u, router-id %s: %s%s", current->global.as,
	    BGPID_TEXT(current->global.router_id), outcome,
	    rollback_is_pending() ? "; waiting for bgpctl confirm" : "");
	service_notify(SERVICE_READY, buf_string(&status));
	buf_free(&status);
}

static void
end_job(bool ok)
{
	status_send();
	reload_queue_finish(ok, buf_span(&messages));
	buf_free(&messages);
}

void
reload_resume(void)
{
	if (sender.config == NULL || children_are_stopping() ||
	    !config_send_more(&sender))
		return;
	sender.config = NULL;

	after_sending();
}

static void
send_to_rde(void (*then)(void))
{
	sender = (struct config_sender){ to_rde, MSG_CONFIG, incoming,
		.reader = FOR_RDE };
	after_sending = then;
	reload_resume();
}

static void
commit_to_rde(void)
{
	if (confirm_timeout > 0 && !rollback_is_pending())
		rollback_save(current, confirm_timeout);
	channel_send(to_rde, MSG_CONFIG_COMMIT, 0, NULL, 0);
	if (!children_rde_is_configured())
		injected_routes_replay();
	children_set_rde_configured(true);
	kernel_events_configure(incoming);
	awaited |= RDE_APPLIED | RDE_CONVERGED;
}

static void
commit_to_session_engine(void)
{
	children_link_engines();
	mrt_schedule_configure_logs(current);
	auth_install(current);
	sockets_send(to_session);
	if (session_is_new)
		neighbor_state_replay();
	session_is_new = false;
	status_send();
	config_send(to_session, MSG_CONFIG, current, FOR_SESSION_ENGINE);
	channel_send(to_session, MSG_CONFIG_COMMIT, 0, NULL, 0);
	awaited |= SESSION_APPLIED;
	session_commits++;
}

static void
on_read_for_reload(struct config *conf)
{
	if (!prepare_incoming(conf, true)) {
		log_messages(LOG_ERR);
		report_outcome(LOG_ERR,
		    "reload failed: the configuration is unchanged");
		status_reload_ended(RELOAD_FAILED, first_error());
		end_job(false);
		return;
	}
	log_messages(LOG_WARNING);
	if (confirm_timeout == 0 && rollback_is_pending()) {
		log_info("this reload confirms the one before it");
		rollback_cancel();
	}
	send_to_rde(commit_to_rde);
}

static void
begin_reload(uint32_t seconds)
{
	log_info("reloading %s", file);
	service_notify(SERVICE_RELOADING, "reloading");
	confirm_timeout = seconds;
	final_status = "reload done";
	status_set_reloading(true);
	status_send_if_changed();
	loader_start(&messages, on_read_for_reload);
}

static void
begin_plain(void)
{
	begin_reload(0);
}

static void
begin_with_timeout(void)
{
	begin_reload(requested_timeout);
}

/*
 * Runs `bgpctl confirm`. The session engine is sent the configuration in force
 * again, so that it closes the listeners that were kept for the rollback.
 */
static void
begin_confirmation(void)
{
	if (!rollback_is_pending()) {
		buf_printf(&messages, "no reload is waiting to be confirmed");
		end_job(false);
		return;
	}
	confirm_timeout = 0;
	final_status = "reload confirmed";
	rollback_cancel();
	commit_to_session_engine();
}

/*
 * A job that ran ahead of this one may have confirmed the reload, or have given
 * it more time.
 */
static void
begin_rollback(void)
{
	if (!rollback_is_due()) {
		end_job(true);
		return;
	}
	log_warn("the reload was not confirmed in time: rolling back");
	status_count_rollback();
	confirm_timeout = 0;
	final_status = "the previous configuration is in force again";
	incoming = rollback_take();
	send_to_rde(commit_to_rde);
}

static void
end_dry_run(void)
{
	config_free(incoming);
	incoming = NULL;
	end_job(true);
}

static void
ask_children(void)
{
	dryrun_begin(incoming, end_dry_run);
}

static void
on_read_for_dry_run(struct config *conf)
{
	if (prepare_incoming(conf, false))
		send_to_rde(ask_children);
	else
		end_job(false);
}

static void
begin_dry_run(void)
{
	loader_start(&messages, on_read_for_dry_run);
}

/*
 * If a plain reload and a `reload confirm` are both queued, the one that was
 * asked for last runs last, and so decides whether a rollback is pending.
 */
static struct reload_job plain_job = { begin_plain, .moves_to_back = true };

static struct reload_job timeout_job = { begin_with_timeout,
	.moves_to_back = true };
static struct reload_job confirmation_job = { .begin = begin_confirmation };
static struct reload_job rollback_job = { .begin = begin_rollback };
static struct reload_job dry_run_job = { .begin = begin_dry_run };

static void
on_confirm_timeout(void)
{
	reload_queue_add(&rollback_job, NULL);
}

/*
 * The configuration that the last run left for a rollback is checked like the
 * file, and its listeners are opened, so that rolling back to it cannot fail.
 */
static void
prepare_restored_rollback(void)
{
	size_t len = messages.len;

	if (prepare_incoming(rollback_config(), true)) {
		messages.len = len;
		rollback_resume();
	} else {
		rollback_abandon();
	}
	incoming = NULL;
}

const struct config *
reload_prepare(const char *path, const char *const *macros)
{
	struct config *conf;

	file = path;
	rollback_init(on_confirm_timeout);
	loader_init(path, macros);
	if ((conf = loader_read(&messages)) != NULL)
		graceful_restart_prepare(conf);
	kernel_events_open();
	if (conf != NULL && conf->global.start != START_COLD)
		kernel_events_hold(true);
	if (rollback_is_pending())
		prepare_restored_rollback();
	log_messages(prepare_incoming(conf, true) ? LOG_WARNING : LOG_ERR);
	if (incoming != NULL && rollback_is_pending())
		auth_number_keys(rollback_config(), incoming);
	return incoming;
}

void
reload_commit(void)
{
	send_to_rde(commit_to_rde);
}

void
reload_interrupt(bool session_engine_too)
{
	dryrun_abandon(session_engine_too);
	if (incoming != NULL && after_sending == ask_children) {
		config_free(incoming);
		incoming = NULL;
		buf_printf(&messages, "an engine died during the dry run");
		end_job(false);
	}
	if (incoming == NULL && awaited == 0) {
		loader_stop();
		buf_free(&messages);
		reload_queue_preempt();
		status_set_reloading(false);
		confirm_timeout = 0;
		final_status = "the engines are running again";
	}
	if (incoming == NULL)
		incoming = current;
	sender.config = NULL;
	after_sending = commit_to_rde;
	children_set_rde_configured(false);
	if (session_engine_too)
		session_commits = awaited = 0;
	session_is_new |= session_engine_too;
	awaited |= RDE_APPLIED | RDE_CONVERGED;
}

void
reload_restore(enum start_kind start)
{
	incoming->global.start = start;
	send_to_rde(commit_to_rde);
}

void
reload_request(void)
{
	reload_queue_add(&plain_job, NULL);
}

void
reload_serve(struct client *client, const struct ctl_request *request)
{
	if (request->reason[0] != '\0')
		log_info("reload asked for: %s", request->reason);
	if (request->command == CMD_CONFIRM) {
		reload_queue_add(&confirmation_job, client);
	} else if (request->command == CMD_RELOAD_DRY_RUN) {
		reload_queue_add(&dry_run_job, client);
	} else if (request->seconds > 0) {
		requested_timeout = request->seconds;
		reload_queue_add(&timeout_job, client);
	} else {
		reload_queue_add(&plain_job, client);
	}
}

const struct config *
reload_session_config(void)
{
	return current;
}

static void
finish_commit(void)
{
	mrt_schedule_configure_tables(current);
	if (status_is_reloading())
		status_reload_ended(RELOAD_DONE, "");
	report_outcome(LOG_INFO, final_status);
	if (confirm_timeout > 0) {
		log_info("rolling back in %u seconds, unless this is confirmed",
		    confirm_timeout);
		rollback_start_timer(confirm_timeout);
	}
	graceful_restart_configure(current);
	end_job(true);
}

/*
 * Takes a child's report, and runs the step that was waiting for it. Returns
 * false if the report was not expected.
 */
static bool
take_answer(const struct imsg *msg, enum answer answer)
{
	if (!(awaited & answer) || !cursor_done(&msg->body))
		return false;
	if (answer == SESSION_APPLIED && --session_commits > 0)
		return true;
	awaited &= ~answer;
	if (children_are_stopping())
		return true;
	if (answer == RDE_APPLIED) {
		if (current != rollback_config() && current != incoming)
			config_free(current);
		current = incoming;
		incoming = NULL;
		commit_to_session_engine();
	}
	if (answer == SESSION_APPLIED && incoming == NULL)
		auth_remove_unused();
	if (awaited == 0)
		finish_commit();
	return true;
}

bool
reload_on_rde_applied(struct imsg *msg, void *arg UNUSED)
{
	return take_answer(msg, RDE_APPLIED);
}

bool
reload_on_rde_converged(struct imsg *msg, void *arg UNUSED)
{
	return take_answer(msg, RDE_CONVERGED);
}

bool
reload_on_session_applied(struct imsg *msg, void *arg UNUSED)
{
	return take_answer(msg, SESSION_APPLIED);
}
