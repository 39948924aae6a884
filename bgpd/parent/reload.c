/*
 * All that can fail comes first: reading the file and opening its sockets.
 * Then the RDE switches, and only then the session engine, so that no session
 * comes up whose neighbor the RDE does not know. One reload runs at a time, and
 * all that are asked for meanwhile are served by the one that follows.
 */
#include <sys/queue.h>

#include "common/log.h"
#include "common/text.h"
#include "bgpd/ipc/ipc.h"
#include "bgpd/parent/children.h"
#include "bgpd/parent/interface.h"
#include "bgpd/parent/reload.h"
#include "bgpd/parent/routing.h"
#include "bgpd/parent/sockets.h"

enum answer { RDE_APPLIED = 1, RDE_SETTLED = 2, SESSION_APPLIED = 4 };

struct waiter {
	LIST_ENTRY(waiter) entry;
	struct client *client;
	unsigned int round; /* the reading of the file that it waits for */
};

static const char *file;
static const char *const *macros;

static struct config *current;	/* as the session engine has it */
static struct config *incoming; /* on its way there */
static struct buf messages;	/* about the latest reading */
static unsigned int rounds;
static unsigned int awaited; /* enum answer */
static bool another_wanted;
static LIST_HEAD(, waiter) waiters = LIST_HEAD_INITIALIZER(waiters);

static void
log_messages(int priority)
{
	for (const char *line = buf_string(&messages); *line != '\0';) {
		size_t len = strcspn(line, "\n");

		log_at(priority, "%.*s", (int)len, line);
		line += len + (line[len] == '\n');
	}
}

/* One that was picked is kept, because a new one resets every session. */
static bool
settle_router_id(struct global_conf *global)
{
	static uint32_t picked;

	if (global->router_id != 0)
		return true;
	if (picked == 0 && (picked = interface_highest_ipv4()) != 0)
		log_info("using router-id %s", BGPID_TEXT(picked));
	if (picked == 0)
		buf_printf(&messages,
		    "%s: router-id is needed: no interface has an IPv4 address\n",
		    file);
	global->router_id = picked;
	return picked != 0;
}

static bool
read_file(void)
{
	struct config *conf;

	rounds++;
	buf_free(&messages);
	conf = config_load(file, macros, &messages);
	if (conf != NULL && settle_router_id(&conf->global) &&
	    sockets_prepare(conf, &messages))
		incoming = conf;
	else if (conf != NULL)
		config_free(conf);

	if (incoming != NULL && current != NULL &&
	    strcmp(incoming->global.user, current->global.user) != 0) {
		buf_printf(&messages,
		    "%s: user %s takes effect only after a restart\n", file,
		    incoming->global.user);
		memcpy(incoming->global.user, current->global.user,
		    sizeof(current->global.user));
	}
	log_messages(incoming != NULL ? LOG_WARNING : LOG_ERR);
	return incoming != NULL;
}

const struct config *
reload_prepare(const char *path, const char *const *definitions)
{
	file = path;
	macros = definitions;
	read_file();
	return incoming;
}

void
reload_commit(void)
{
	config_send(to_rde, MSG_CONFIG, incoming, FOR_RDE);
	channel_send(to_rde, MSG_CONFIG_COMMIT, 0, NULL, 0);
	routing_configure(incoming);
	awaited = RDE_APPLIED | RDE_SETTLED;
}

static void
tell_waiters(bool ok)
{
	struct waiter *w, *next;

	LIST_FOREACH_SAFE(w, &waiters, entry, next)
		if (w->round == rounds)
			client_finish(w->client, ok, buf_span(&messages));
}

static void
begin_if_wanted(void)
{
	if (!another_wanted || awaited != 0 || children_are_stopping())
		return;
	another_wanted = false;
	log_info("reloading %s", file);
	if (read_file()) {
		reload_commit();
	} else {
		log_error("reload failed: the configuration is unchanged");
		tell_waiters(false);
	}
}

static void
release_waiter(void *state)
{
	struct waiter *w = state;

	LIST_REMOVE(w, entry);
	free(w);
}

void
reload_request(struct client *client)
{
	static const struct client_job job = { .release = release_waiter };

	if (client != NULL) {
		struct waiter *w = xcalloc(1, sizeof(*w));

		w->client = client;
		w->round = rounds + 1;
		LIST_INSERT_HEAD(&waiters, w, entry);
		client_start(client, &job, w);
	}
	another_wanted = true;
	begin_if_wanted();
}

const struct config *
reload_session_config(void)
{
	return current;
}

static void
commit_to_session_engine(void)
{
	if (current != NULL)
		config_free(current);
	current = incoming;
	incoming = NULL;
	sockets_hand_over(to_session);
	config_send(to_session, MSG_CONFIG, current, FOR_SESSION_ENGINE);
	channel_send(to_session, MSG_CONFIG_COMMIT, 0, NULL, 0);
	awaited |= SESSION_APPLIED;
}

static bool
take_answer(const struct imsg *msg, enum answer answer)
{
	if (!(awaited & answer) || !cursor_done(&msg->body))
		return false;
	awaited &= ~answer;
	if (answer == RDE_APPLIED && !children_are_stopping())
		commit_to_session_engine();
	if (awaited == 0 && !children_are_stopping()) {
		log_info(rounds == 1 ? "ready" : "reload done");
		tell_waiters(true);
		begin_if_wanted();
	}
	return true;
}

bool
reload_rde_applied(struct imsg *msg, void *arg UNUSED)
{
	return take_answer(msg, RDE_APPLIED);
}

bool
reload_rde_settled(struct imsg *msg, void *arg UNUSED)
{
	return take_answer(msg, RDE_SETTLED);
}

bool
reload_session_applied(struct imsg *msg, void *arg UNUSED)
{
	return take_answer(msg, SESSION_APPLIED);
}
