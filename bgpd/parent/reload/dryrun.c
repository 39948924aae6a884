#include "common/control/dryrun.h"
#include "bgpd/ipc/ipc.h"
#include "bgpd/parent/kernel/redistribute.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/reload/dryrun.h"
#include "bgpd/parent/reload/reload_queue.h"

/*
 * The children's dry-run results are queued however slowly bgpctl reads, so
 * their number is bounded. This allows three for every possible session.
 */
#define RECORDS_MAX (3 * 65536UL)

static const struct config *candidate;
static void (*finish)(void);
static bool answering[CHILD_ROLES];
static size_t records;

static void
ask_rde(void)
{
	channel_send(to_rde, MSG_CONFIG_DRYRUN, 0, NULL, 0);
	answering[CHILD_RDE] = true;
}

void
dryrun_begin(const struct config *conf, void (*done)(void))
{
	finish = done;
	records = 0;
	candidate = conf;
	config_send(to_session, MSG_CONFIG, conf, FOR_SESSION_ENGINE);
	channel_send(to_session, MSG_CONFIG_DRYRUN, 0, NULL, 0);
	answering[CHILD_SESSION] = true;
}

bool
dryrun_on_record(struct imsg *msg, void *child)
{
	struct span bytes = { msg->body.at, msg->body.left };
	union dryrun_record record;

	if (!answering[children_id(child)] || ++records > RECORDS_MAX ||
	    !dryrun_record_get(&msg->body, msg->id, &record))
		return false;
	if (finish != NULL)
		reload_queue_send(msg->id, bytes);
	return true;
}

/* The session engine is asked first, and then the RDE. */
bool
dryrun_on_end(struct imsg *msg, void *child)
{
	enum child_id id = children_id(child);

	if (!answering[id] || !cursor_done(&msg->body))
		return false;
	answering[id] = false;
	if (finish == NULL)
		return true;
	if (id == CHILD_SESSION)
		redistribute_dry_run(candidate, ask_rde);
	else
		finish();
	return true;
}

void
dryrun_abandon(bool session_engine_too)
{
	finish = NULL;
	answering[CHILD_RDE] = false;
	answering[CHILD_SESSION] &= !session_engine_too;
}
