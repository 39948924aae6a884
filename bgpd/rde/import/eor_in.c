#include "common/wire/message.h"
#include "bgpd/rde/import/eor_in.h"
#include "bgpd/rde/rib/stale.h"

void
eor_in_on_end_of_rib(struct peer *peer, const struct family *family)
{
	struct peer_af *af_in = &peer->af[family->id];

	peer->stats.ends_of_rib_in++;
	if (af_in->complete)
		return;
	af_in->complete = true;
	log_debug("neighbor %s: End-of-RIB, with %u %s routes",
	    ADDR_TEXT(&peer->session.remote), af_in->paths - af_in->stale,
	    family->name);
	stale_purge(peer, FAMILY_BIT(family->id));
}

/*
 * A neighbor that can restart gracefully must send its End-of-RIB before any
 * BoRR (RFC 7313 section 4). Earlier markers are ignored, so that the stale
 * routes of a restart stay until the End-of-RIB.
 */
void
eor_in_on_refresh_marker(struct peer *peer, struct span body)
{
	const struct family *family = message_refresh_family(body);
	bool begins = message_refresh_subtype(body) == REFRESH_BEGIN;

	if (family == NULL)
		return;
	peer->stats.markers_in[!begins]++;
	if (peer->session.can_restart && !peer->af[family->id].complete) {
		peer_warn(peer,
		    "ignoring a BoRR or EoRR (enhanced route refresh) that comes before the End-of-RIB");
	} else if (begins) {
		stale_mark(peer, FAMILY_BIT(family->id));
		stale_timer_start(peer);
		peer->resync.borr_families |= FAMILY_BIT(family->id);
	} else {
		stale_purge(peer, FAMILY_BIT(family->id));
		peer->resync.eorr_families |= peer->resync.borr_families &
		    FAMILY_BIT(family->id);
	}
}
