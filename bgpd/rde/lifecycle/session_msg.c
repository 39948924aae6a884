#include "common/text.h"
#include "common/wire/message.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/export/eor_out.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/import/eor_in.h"
#include "bgpd/rde/import/update_in.h"
#include "bgpd/rde/lifecycle/crash_withdraw.h"
#include "bgpd/rde/lifecycle/memory_shortage.h"
#include "bgpd/rde/lifecycle/memory_usage.h"
#include "bgpd/rde/lifecycle/peer_fsm.h"
#include "bgpd/rde/lifecycle/selection_deferral.h"
#include "bgpd/rde/lifecycle/session_msg.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/prefetch.h"
#include "bgpd/rde/rpki/rpki.h"

/*
 * Input pauses while more than this many bytes wait to be sent to the parent.
 * New routes would add requests to resolve their next hops.
 */
#define PARENT_BACKLOG_MAX (4096 * 1024UL)

/* Returns the peer of a session id, or NULL if there is none or it is down. */
static struct peer *
session_peer(uint32_t id)
{
	return id <= SESSION_ID_MAX && peers[id] != NULL && !peers[id]->down ?
	    peers[id] :
	    NULL;
}

static bool
session_valid(const struct msg_session *s)
{
	for (size_t i = 0; i < nitems(s->local); i++)
		if ((s->local[i].af != AF_UNSPEC &&
			!addr_valid(&s->local[i])) ||
		    (s->subnet[i].af != AF_UNSPEC &&
			!prefix_valid(&s->subnet[i])))
			return false;
	return addr_valid(&s->remote) && prefix_valid(&s->neighbor.prefix) &&
	    TEXT_TERMINATED(s->neighbor.interface) &&
	    (s->link_local.af == AF_UNSPEC ||
		addr_is_link_local(&s->link_local)) &&
	    s->remote_as != 0 && s->families >> FAMILY_COUNT == 0 &&
	    s->message_max >= BGP_MESSAGE_MAX &&
	    s->message_max <= BGP_EXTENDED_MAX;
}

/*
 * Returns true if we are the peer's graceful restart helper, and the new
 * session can continue the old one, so that the peer is reused.
 */
static bool
can_resume(const struct peer *peer, const struct msg_session *s)
{
	return peer->gr_helper && !peer->down &&
	    session_continues(&peer->session, s);
}

bool
session_msg_on_up(struct imsg *msg, void *arg UNUSED)
{
	struct msg_session session;
	bool resynced = msg->type == MSG_SESSION_RESYNC;
	struct peer *existing;
	uint64_t paths_before = 0;

	get_bytes(&msg->body, &session, sizeof(session));
	get_bytes(&msg->body, &paths_before,
	    resynced ? sizeof(paths_before) : 0);
	if (!cursor_done(&msg->body) || !session_valid(&session) ||
	    rde.config == NULL || msg->id == 0 || msg->id > SESSION_ID_MAX)
		return false;
	if ((existing = peers[msg->id]) == NULL)
		peer_fsm_up(&default_instance, msg->id, &session);
	else if (can_resume(existing, &session))
		peer_fsm_end_restart(existing, &session);
	else
		return false;
	if (resynced) {
		selection_deferral_expect_paths(peers[msg->id], paths_before);
		crash_withdraw_adopt(peers[msg->id]);
	}
	return true;
}

bool
session_msg_on_moved(struct imsg *msg, void *arg UNUSED)
{
	struct peer *peer = session_peer(msg->id);
	struct msg_session session;

	if (!IMSG_GET(msg, &session) || !session_valid(&session) ||
	    peer == NULL ||
	    memcmp(&session, &peer->session,
		offsetof(struct msg_session, local)) != 0)
		return false;
	peer_fsm_update_addresses(peer, &session);
	return true;
}

bool
session_msg_on_restarting(struct imsg *msg, void *arg UNUSED)
{
	struct peer *peer = session_peer(msg->id);
	uint32_t kept;

	if (!IMSG_GET(msg, &kept) || peer == NULL || peer->gr_helper)
		return false;
	peer_fsm_begin_restart(peer, kept);
	return true;
}

bool
session_msg_on_down(struct imsg *msg, void *arg UNUSED)
{
	struct peer *peer = session_peer(msg->id);

	if (peer != NULL)
		peer_fsm_down(peer);
	return peer != NULL;
}

/*
 * Processes a batch of a neighbor's BGP messages. Returns false if the bytes
 * are not whole UPDATE and ROUTE-REFRESH messages.
 */
static bool
import_messages(struct import_cache *cache, struct peer *peer, struct cursor *c)
{
	while (c->left > 0 && !peer->stopped) {
		struct cursor prefetched = get_cursor(c,
		    prefetch_updates(peer->instance, cursor_rest(c)));
		struct span m;

		if (prefetched.left == 0)
			return false;
		while (!peer->stopped && message_next(&prefetched, &m)) {
			if (message_type_of(m) == BGP_UPDATE)
				update_in_process(cache, peer, message_body(m));
			else if (message_type_of(m) == BGP_ROUTE_REFRESH)
				eor_in_on_refresh_marker(peer, message_body(m));
			else
				return false;
		}
	}
	return true;
}

bool
session_msg_on_updates(struct imsg *msg, void *arg UNUSED)
{
	struct peer *peer = session_peer(msg->id);
	struct import_cache cache;
	bool valid;

	if (peer == NULL)
		return true;
	peer->consumed += msg->body.left;
	import_cache_begin(&cache);
	valid = import_messages(&cache, peer, &msg->body);
	import_cache_end(&cache);
	if (!valid)
		return false;
	peer_schedule_report(peer);
	memory_shortage_note_input(peer->id);
	if (channel_backlog(rde.parent) > PARENT_BACKLOG_MAX)
		channel_pause(rde.sessions, true);
	return true;
}

bool
session_msg_on_refresh(struct imsg *msg, void *arg UNUSED)
{
	struct peer *peer = session_peer(msg->id);
	uint32_t family;

	if (!IMSG_GET(msg, &family) || family >= FAMILY_COUNT)
		return false;
	if (peer == NULL)
		return true;
	eor_send_borr(&peer->af_out[family], &families[family]);
	update_group_refresh(&peer->af_out[family]);
	return true;
}

bool
session_msg_on_written(struct imsg *msg, void *arg UNUSED)
{
	struct msg_written written;

	while (msg->body.left > 0) {
		struct peer *peer;

		if (!get_bytes(&msg->body, &written, sizeof(written)))
			return false;
		if ((peer = session_peer(written.session)) == NULL)
			continue;
		peer->backlog -= MIN(written.bytes, peer->backlog);
		update_group_on_written(peer);
	}
	crash_withdraw_resume();
	return true;
}

bool
session_msg_on_rtr_records(struct imsg *msg, void *arg)
{
	if (!rpki_on_message(msg, arg))
		return false;
	if (!rpki_batch_has_failed(msg->id))
		memory_shortage_note_input(USAGE_FIRST_CACHE + msg->id);
	return true;
}
