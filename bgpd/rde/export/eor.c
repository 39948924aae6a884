#include "common/wire/message.h"
#include "common/wire/update.h"
#include "bgpd/rde/export/eor.h"
#include "bgpd/rde/rde.h"
#include "bgpd/rde/rib/stale.h"
#include "bgpd/rde/lifecycle/crash_withdraw.h"

void
eor_on_received(struct peer *peer, const struct family *family)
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

/* RFC 7313 section 4: a restart's stale routes wait for its End-of-RIB. */
void
eor_on_refresh_marker(struct peer *peer, struct span body)
{
	const struct family *family = message_refresh_family(body);
	bool begins = message_refresh_subtype(body) == REFRESH_BEGIN;

	if (family == NULL)
		return;
	peer->stats.markers_in[!begins]++;
	if (peer->session.can_restart && !peer->af[family->id].complete) {
		peer_warn(peer,
		    "ignoring a route refresh that comes before the End-of-RIB");
	} else if (begins) {
		stale_mark(peer, FAMILY_BIT(family->id));
		stale_limit(peer);
		peer->arrival.begun |= FAMILY_BIT(family->id);
	} else {
		stale_purge(peer, FAMILY_BIT(family->id));
		peer->arrival.refreshed |= peer->arrival.begun &
		    FAMILY_BIT(family->id);
	}
}

void
export_send_to_peer(struct peer *peer, struct buf *message)
{
	struct msg_output head = { .recipients = 1, .messages = 1 };
	struct buf *out = channel_begin(rde.sessions, MSG_OUTPUT, 0);

	put_bytes(out, &head, sizeof(head));
	put_bytes(out, &(uint32_t){ peer->id }, sizeof(uint32_t));
	put_span(out, buf_span(message));
	channel_end(rde.sessions);
	peer->backlog += message->len;
	peer_report(peer);
	buf_free(message);
}

static void
send_refresh(struct peer *peer, const struct family *family,
    enum refresh_subtype subtype)
{
	struct buf message = { 0 };

	message_put_refresh(&message, family, subtype);
	peer->stats.markers_out[subtype == REFRESH_END]++;
	export_send_to_peer(peer, &message);
}

void
eor_send_borr(struct peer_af_out *m, const struct family *family)
{
	if (!m->peer->session.enhanced_refresh || m->group == NULL ||
	    m->awaits_end_of_rib || m->awaits_end_of_refresh)
		return;
	send_refresh(m->peer, family, REFRESH_BEGIN);
	m->awaits_end_of_refresh = true;
}

void
eor_send(struct peer_af_out *m, const struct family *family)
{
	struct buf message = { 0 };

	if (m->awaits_end_of_rib) {
		update_put_withdraw(&message,
		    &(struct routes){ .family = family }, (struct span){ 0 });
		m->peer->stats.ends_of_rib_out++;
		export_send_to_peer(m->peer, &message);
	}
	if (m->awaits_end_of_refresh)
		send_refresh(m->peer, family, REFRESH_END);
	m->awaits_end_of_rib = m->awaits_end_of_refresh = false;
	m->has_table = true;
	crash_withdraw_resume();
}
