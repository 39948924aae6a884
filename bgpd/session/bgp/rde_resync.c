#include "bgpd/session/bgp/admin.h"
#include "bgpd/session/rtr/rtr.h"
#include "bgpd/session/bgp/deferral.h"
#include "bgpd/session/bgp/graceful_restart.h"
#include "bgpd/session/bgp/rde_resync.h"
#include "bgpd/session/bgp/neighbor_table.h"

/*
 * Only RFC 7313's markers can take back paths whose identifiers are lost, and
 * they count only after End-of-RIB.
 */
static bool
can_last(struct neighbor *n)
{
	const struct handshake *h = neighbor_handshake(n);
	const struct msg_session *s = &n->about;

	n->session.was_sent_all |= !s->can_restart ||
	    n->session.stats.ends_of_rib_out >=
		(uint64_t)__builtin_popcount(s->families);
	return open_has(&h->theirs, CAP_REFRESH) &&
	    (s->add_path[OUTBOUND] == 0 ||
		(s->enhanced_refresh && n->session.was_sent_all));
}

void
handover(int fd, void (*ended)(const char *))
{
	struct neighbor *n;

	cache_restart_all();
	for (n = roster_first(); n != NULL; n = roster_next(n)) {
		if (n->session.id != 0 && !can_last(n))
			admin_clear(n, "we have lost our tables");
		grace_give_up(n);
	}
	relay_open(fd, &receive_relay_ops, ended);
	for (n = roster_first(); n != NULL; n = roster_next(n)) {
		if (n->session.id == 0)
			continue;
		/* Its first table since our restart is not complete yet. */
		if (n->awaited && !n->session.has_lasted)
			n->session.had = PATHS_UNKNOWN;
		relay_lasted(&n->session, &n->about);
		neighbor_refresh(n);
		deferral_await(&n->awaited, true);
	}
	deferral_begin(DEFERRAL_RECOVERY);
}
