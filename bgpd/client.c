#include <unistd.h>

#include "common/log.h"
#include "common/loop.h"
#include "bgpd/client.h"

struct client {
	struct channel *channel;
	const struct client_job *job;
	void *state;
	struct task task;
	bool restricted;
	bool finished; /* only CTL_DONE is left to be written */
};

/*
 * The number of clients, indexed by `restricted`. The two are counted apart so
 * that a looking glass cannot lock the operator out.
 */
static unsigned int client_counts[2];

static void
release_job(struct client *c)
{
	const struct client_job *job = c->job;

	c->job = NULL;
	if (job != NULL && job->release != NULL)
		job->release(c->state);
}

static void
destroy(struct client *c)
{
	release_job(c);
	task_cancel(&c->task);
	channel_close(c->channel);
	client_counts[c->restricted]--;
	free(c);
}

static bool
produce(void *arg)
{
	struct client *c = arg;

	if (c->finished)
		return false;
	if (!c->job->more(c, c->state) && !c->finished)
		client_done(c);
	return !c->finished && !channel_is_full(c->channel);
}

static bool
on_input(struct imsg *msg, void *arg)
{
	struct client *c = arg;

	return c->finished ||
	    (c->job != NULL && c->job->receive != NULL &&
		c->job->receive(c, msg, c->state));
}

static void
on_ended(const char *error, void *arg)
{
	if (error != NULL)
		log_debug("control connection: %s", error);
	destroy(arg);
}

static void
on_drained(void *arg)
{
	struct client *c = arg;

	if (c->finished)
		destroy(c);
	else if (c->job != NULL && c->job->more != NULL)
		task_wake(&c->task);
	else if (c->job != NULL && c->job->drained != NULL)
		c->job->drained(c->state);
}

struct client *
client_adopt(int fd, bool restricted)
{
	static const struct handler handlers[] = {
		{ CTL_ROUTE, on_input },
		{ CTL_ROUTES_END, on_input },
		{ 0 },
	};
	static const struct channel_ops ops = { handlers, on_ended, on_drained,
		.body_max = sizeof(struct ctl_route) + BGP_EXTENDED_MAX };
	struct client *c = xcalloc(1, sizeof(*c));

	c->channel = channel_open(fd, &ops, c);
	c->task = (struct task){ .run = produce, .arg = c };
	c->restricted = restricted;
	if (++client_counts[restricted] <= CLIENTS_MAX)
		return c;
	client_fail(c, "too many control connections (the limit is %d)",
	    CLIENTS_MAX);
	channel_flush(c->channel);
	destroy(c);
	return NULL;
}

bool
client_serve(struct imsg *msg, const struct client_command *row)
{
	struct ctl_request request;
	struct client *c;

	if (!control_get_request(&msg->body, &request))
		return false;
	while (row->run != NULL && row->command != request.command)
		row++;
	if (row->run == NULL)
		return false;
	if (msg->fd == -1) {
		log_warn("control connection lost: no descriptor is free");
		return true;
	}
	c = client_adopt(msg->fd, request.restricted);
	msg->fd = -1;
	if (c != NULL)
		row->run(c, &request);
	return true;
}

void
client_start(struct client *c, const struct client_job *job, void *state)
{
	c->job = job;
	c->state = state;
	if (job->more != NULL)
		task_wake(&c->task);
}

struct channel *
client_channel(struct client *c)
{
	return c->channel;
}

bool
client_should_yield(struct client *c)
{
	return channel_is_full(c->channel) || task_should_yield();
}

void
client_finish(struct client *c, bool ok, struct span text)
{
	channel_send(c->channel, CTL_DONE, !ok, text.data,
	    MIN(text.len, IMSG_BODY_MAX));
	c->finished = true;
	release_job(c);
}

void
client_done(struct client *c)
{
	client_finish(c, true, (struct span){ 0 });
}

void
client_fail(struct client *c, const char *fmt, ...)
{
	struct buf text = { 0 };
	va_list ap;

	va_start(ap, fmt);
	buf_vprintf(&text, fmt, ap);
	va_end(ap);
	client_finish(c, false, buf_span(&text));
	buf_free(&text);
}
