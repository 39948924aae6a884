#include "common/wire/message.h"
#include "common/wire/update.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/export/eor_out.h"

static void (*on_table_sent)(void);

void
eor_watch_table_sent(void (*callback)(void))
{
	on_table_sent = callback;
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
	peer_schedule_report(peer);
	buf_free(message);
}

/* Sends a ROUTE-REFRESH message whose subtype is BoRR or EoRR. */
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
	    m->awaits_end_of_rib || m->awaits_eorr)
		return;
	send_refresh(m->peer, family, REFRESH_BEGIN);
	m->awaits_eorr = true;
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
	if (m->awaits_eorr)
		send_refresh(m->peer, family, REFRESH_END);
	m->awaits_end_of_rib = m->awaits_eorr = false;
	m->has_table = true;
	if (on_table_sent != NULL)
		on_table_sent();
}
