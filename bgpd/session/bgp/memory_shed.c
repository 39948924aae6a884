#include <inttypes.h>
#include <stdio.h>

#include "common/clock.h"
#include "common/text.h"
#include "bgpd/ipc/memory.h"
#include "bgpd/session/bgp/graceful_restart_helper.h"
#include "bgpd/session/bgp/memory_shed.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/rtr/rtr_client.h"

/*
 * The RDE last named this neighbor or cache as the one whose table is growing.
 * The record is kept here, since it is needed if that RDE dies.
 */
static struct msg_consumer suspect;
static uint64_t suspect_until; /* in clock_ms() */

/*
 * Finds the neighbor by its session or by its retained routes, since those take
 * memory too. Returns NULL if the neighbor has gone.
 */
static struct neighbor *
find_neighbor(const struct msg_consumer *c)
{
	struct neighbor *n;

	for (n = neighbor_table_first(); n != NULL; n = neighbor_table_next(n))
		if ((n->session.id == c->id ||
			n->gr_helper.retained_id == c->id) &&
		    addr_equal(&n->about.remote, &c->remote))
			break;
	return n;
}

static void
shed_neighbor(struct neighbor *n, const char *why)
{
	neighbor_step(n,
	    (struct fsm_event){ FSM_SHED,
		.notification = { ERR_CEASE, CEASE_RESOURCES,
		    .reason = why } });
	gr_helper_purge(n);
	neighbor_note_error(n, why);
	neighbor_log(n, LOG_ERR,
	    "%s; it is held off for %" PRIu64
	    " seconds, or until it is cleared",
	    why,
	    howmany(n->fsm.idle_hold_due -
		    MIN(clock_ms(), n->fsm.idle_hold_due),
		1000));
}

static void
shed(const struct msg_consumer *c, const char *cause)
{
	char why[REASON_SIZE];
	struct neighbor *n;

	suspect_until = 0;
	snprintf(why, sizeof(why),
	    "out of memory: %s, and its %" PRIu64 " %s took about %" PRIu64
	    " MB",
	    cause, c->records, c->is_cache ? "records" : "paths",
	    howmany(c->bytes, 1 << 20));
	if (c->is_cache)
		rtr_client_shed(c->id, why);
	else if ((n = find_neighbor(c)) != NULL)
		shed_neighbor(n, why);
}

bool
memory_shed_on_consumer(struct imsg *msg)
{
	char cause[MEMORY_LIMIT_NAME_SIZE + sizeof(" is nearly used up")];
	struct msg_consumer c;

	if (!IMSG_GET(msg, &c) || !TEXT_TERMINATED(c.limit) ||
	    (c.is_cache ? c.id >= RTR_CACHES_MAX : c.id == 0))
		return false;
	if (msg->type == MSG_MEMORY_SUSPECT) {
		suspect = c;
		suspect_until = clock_ms() + MEMORY_RECENT_MS;
		return true;
	}
	snprintf(cause, sizeof(cause), "%s is nearly used up", c.limit);
	shed(&c, cause);
	return true;
}

/*
 * If the dead RDE sent no MSG_MEMORY_SUSPECT within MEMORY_RECENT_MS, nobody is
 * disconnected, since a new RDE may well be all that is needed.
 */
bool
memory_shed_on_exhausted(struct imsg *msg, void *arg UNUSED)
{
	if (clock_ms() < suspect_until)
		shed(&suspect, "the route decision engine has died");
	return cursor_done(&msg->body);
}
