#include "common/clock.h"
#include "bgpd/session/bgp/graceful_restart.h"
#include "bgpd/session/rde/deferral.h"

static bool has_restarted;
static uint64_t began_at;

void
graceful_restart_begin_run(bool restarted)
{
	has_restarted = restarted;
	began_at = clock_ms();
}

/*
 * The Forwarding State bit is set, except on a neighbor's first session within
 * the restart time after a cold start. Only then can the neighbor still have
 * routes of an earlier run, whose forwarding state is lost.
 */
void
graceful_restart_set_flags(const struct neighbor *n, struct open *o)
{
	struct restart_capability *r = &o->restart;

	r->restarted = deferral_is_restart();
	if (has_restarted || n->history.established > 0 ||
	    clock_ms() - began_at > 1000UL * r->seconds)
		r->forwarding = r->families;
}

/*
 * Returns true if a NOTIFICATION is to make the neighbor drop our routes (RFC
 * 8538 section 5.1). That includes an administrative reset, since an operator
 * who clears a session wants it to start afresh.
 */
static bool
is_hard_reset(const struct notification *n)
{
	return n->code == ERR_CEASE &&
	    (n->subcode == CEASE_HARD_RESET || n->subcode == CEASE_RESOURCES ||
		(n->subcode >= CEASE_MAX_PREFIX && n->subcode <= CEASE_RESET));
}

struct notification
graceful_restart_wrap_notification(const struct negotiated_caps *negotiated,
    const struct notification *n, struct buf *room)
{
	if (!negotiated->graceful_notification || !is_hard_reset(n))
		return *n;
	put8(room, n->code);
	put8(room, n->subcode);
	put_span(room, n->data);
	return (struct notification){ ERR_CEASE, CEASE_HARD_RESET,
		buf_span(room), n->reason };
}
