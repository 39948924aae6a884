#include "bgpd/session/bgp/admin.h"
#include "bgpd/session/bgp/awaited.h"
#include "bgpd/session/bgp/graceful_restart_helper.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/bgp/rde_resync.h"
#include "bgpd/session/rde/deferral.h"
#include "bgpd/session/rtr/rtr_client.h"

/*
 * Returns true if the session can stay up for a new RDE. The neighbor must
 * support route refresh. If we send it ADD-PATH, the path identifiers died with
 * the old RDE, and only enhanced route refresh (RFC 7313) can withdraw those
 * paths; its markers count only after we have sent End-of-RIB.
 */
static bool
can_resync(struct neighbor *n)
{
	const struct handshake *h = neighbor_handshake(n);
	const struct msg_session *s = &n->about;

	n->session.sent_all_eor |= !s->can_restart ||
	    n->session.stats.ends_of_rib_out >=
		(uint64_t)__builtin_popcount(s->families);
	return open_has(&h->theirs, CAP_REFRESH) &&
	    (s->add_path[OUTBOUND] == 0 ||
		(s->enhanced_refresh && n->session.sent_all_eor));
}

void
rde_resync(int fd, void (*ended)(const char *))
{
	struct neighbor *n;

	rtr_client_restart_all();
	for (n = neighbor_table_first(); n != NULL;
	     n = neighbor_table_next(n)) {
		if (n->session.id != 0 && !can_resync(n))
			admin_clear(n, "we have lost our tables");
		gr_helper_purge(n);
	}
	rde_link_open(fd, &receive_rde_link_ops, ended);
	for (n = neighbor_table_first(); n != NULL;
	     n = neighbor_table_next(n)) {
		if (n->session.id == 0)
			continue;
		/*
		 * The neighbor has not finished sending its routes since our
		 * restart, so we do not know how many paths it has.
		 */
		if (n->awaited && !n->session.was_resynced)
			n->session.paths_before_crash = PATHS_UNKNOWN;
		rde_link_resync(&n->session, &n->about);
		neighbor_refresh(n);
		deferral_await(&n->awaited, true);
	}
	awaited_begin_deferral(DEFERRAL_RECOVERY);
}
