#include "bgpd/rde/context.h"
#include "bgpd/rde/export/update_pack.h"
#include "bgpd/rde/rib/diag_attr.h"

/*
 * A next-hop class has at most this many members. This limit and those below
 * keep a MSG_OUTPUT within its maximum size, even after the pending UPDATEs
 * have been added.
 */
#define CLASS_SESSIONS_MAX 4096

/*
 * A packer is full when one next-hop class has this many struct msg_skip, each
 * of which keeps some messages from one member.
 */
#define CLASS_SKIPS_FULL 8192

/* A packer is full when one next-hop class has this many bytes of messages. */
#define CLASS_BYTES_FULL (128 * 1024UL)

/*
 * A packer is full when all its next-hop classes have this many bytes in all.
 */
#define PACKER_BYTES_FULL (2048 * 1024UL)

/*
 * Adds a session to a next-hop class that has this context and has room, or to
 * a new class. Returns the index of the class.
 */
static size_t
add_to_class(struct update_packer *packer, const struct nexthop_ctx *nh_ctx,
    uint32_t session)
{
	size_t n = 0;

	while (n < packer->nexthop_classes.count &&
	    (memcmp(&packer->nexthop_classes.items[n].nh_ctx, nh_ctx,
		 sizeof(*nh_ctx)) != 0 ||
		packer->nexthop_classes.items[n].sessions.count ==
		    CLASS_SESSIONS_MAX))
		n++;
	if (n == packer->nexthop_classes.count)
		VEC_PUSH(&packer->nexthop_classes,
		    (struct nexthop_class){ .nh_ctx = *nh_ctx });
	VEC_PUSH(&packer->nexthop_classes.items[n].sessions, session);
	return n;
}

void
update_pack_add_member(struct update_packer *packer, struct peer_af_out *m)
{
	struct nexthop_ctx nh_ctx = export_nexthop_ctx(m->peer,
	    packer->group_key->table->family);

	nh_ctx.remote = (struct addr){ 0 };
	m->nexthop_class = add_to_class(packer, &nh_ctx, m->peer->id);
}

void
update_pack_add_sole_member(struct update_packer *packer,
    const struct peer_af_out *m)
{
	struct nexthop_ctx nh_ctx = export_nexthop_ctx(m->peer,
	    packer->group_key->table->family);

	add_to_class(packer, &nh_ctx, m->peer->id);
}

/*
 * Tells the session engine to leave out, for member `m`, the last message of
 * its next-hop class, which begins at offset `start`. Consecutive messages
 * share one struct msg_skip.
 */
static void
skip_last_message(struct nexthop_class *nh_class, struct peer_af_out *m,
    size_t start)
{
	struct msg_skip *s = NULL;

	if (m->last_skip < nh_class->skips.count)
		s = &nh_class->skips.items[m->last_skip];
	if (s == NULL || s->session != m->peer->id ||
	    s->offset + s->len != start) {
		m->last_skip = nh_class->skips.count;
		VEC_PUSH(&nh_class->skips,
		    (struct msg_skip){ m->peer->id, .offset = start });
		s = &nh_class->skips.items[m->last_skip];
	}
	s->len += nh_class->bytes.len - start;
	s->messages++;
}

/*
 * Returns the attributes of a pending UPDATE for one next hop. Any NEXT_HOP is
 * filled in for an IPv4 next hop, and is left out for an IPv6 one, which goes
 * in MP_REACH_NLRI. The result is valid until the next call.
 */
static struct span
attrs_for(struct pending_update *update, const struct addr *nexthop)
{
	static struct buf rest;
	size_t start = update->nexthop_at - 3, end = update->nexthop_at + 4;

	if (update->nexthop_at != 0 && nexthop->af == AF_INET)
		memcpy(update->attrs.data + update->nexthop_at, nexthop->bytes,
		    4);
	if (update->nexthop_at == 0 || nexthop->af == AF_INET)
		return buf_span(&update->attrs);
	rest.len = 0;
	put_bytes(&rest, update->attrs.data, start);
	put_bytes(&rest, update->attrs.data + end, update->attrs.len - end);
	return buf_span(&rest);
}

/*
 * Appends one UPDATE to the messages of next-hop class `n`, unless all members
 * of the class would skip it.
 */
static void
write_message(struct update_packer *packer, struct pending_update *update,
    size_t n, struct routes *routes)
{
	struct nexthop_class *nh_class = &packer->nexthop_classes.items[n];
	size_t start = nh_class->bytes.len, skipping = 0;

	VEC_FOREACH(m, &update->skipped)
		skipping += (*m)->nexthop_class == n;
	if (skipping == nh_class->sessions.count)
		return;

	if (update->attrset == 0) {
		update_put_withdraw(&nh_class->bytes, routes,
		    buf_span(&update->attrs));
	} else {
		export_attrs_nexthop(packer->group_key, &nh_class->nh_ctx,
		    update->attrset, routes);
		update_put_announce(&nh_class->bytes, routes,
		    attrs_for(update, &routes->nexthop));
	}
	nh_class->messages++;
	VEC_FOREACH(m, &update->skipped)
		if ((*m)->nexthop_class == n)
			skip_last_message(nh_class, *m, start);

	packer->bytes += nh_class->bytes.len - start;
	packer->full |= nh_class->bytes.len >= CLASS_BYTES_FULL ||
	    nh_class->skips.count >= CLASS_SKIPS_FULL ||
	    packer->bytes >= PACKER_BYTES_FULL;
}

/*
 * Writes an UPDATE with the first `len` octets of the pending NLRI to every
 * next-hop class, and removes those octets.
 */
static void
write_update(struct update_packer *packer, struct pending_update *update,
    size_t len)
{
	struct routes routes = { .family = packer->group_key->table->family,
		.nlri = { update->nlri.data, len } };

	if (len == 0)
		return;

	/*
	 * Under ADD-PATH the announcements go first, so that a path is
	 * withdrawn only after its replacement has arrived.
	 */
	if (update == &packer->withdrawn &&
	    packer->group_key->add_path != ADD_PATH_NO)
		write_update(packer, &packer->announced,
		    packer->announced.nlri.len);
	for (size_t n = 0; n < packer->nexthop_classes.count; n++)
		write_message(packer, update, n, &routes);
	update->nlri.len -= len;
	memmove(update->nlri.data, update->nlri.data + len, update->nlri.len);
}

/* Returns the offset of NEXT_HOP's value in the attributes, or 0 for none. */
static size_t
find_nexthop(struct span attrs)
{
	struct cursor c = cursor_on(attrs);
	struct attribute a;

	while (attribute_get(&c, &a) && a.type <= ATTR_NEXT_HOP)
		if (a.type == ATTR_NEXT_HOP)
			return a.value.data - attrs.data;
	return 0;
}

static bool
same_members(const struct member_list *a, const struct member_list *b)
{
	return a->count == b->count &&
	    (a->count == 0 ||
		memcmp(a->items, b->items, a->count * sizeof(void *)) == 0);
}

struct pending_update *
update_pack_select(struct update_packer *packer, uint32_t attrset,
    uint32_t diag_attr, const struct member_list *skipped)
{
	struct pending_update *update = attrset != 0 ? &packer->announced :
						       &packer->withdrawn;

	if (update->open && update->attrset == attrset &&
	    diag_attr_same_hops(update->diag_attr, diag_attr) &&
	    same_members(&update->skipped, skipped))
		return update;
	write_update(packer, update, update->nlri.len);
	update->open = true;
	update->attrset = attrset;
	update->diag_attr = diag_attr;
	update->skipped.count = 0;
	VEC_FOREACH(m, skipped)
		VEC_PUSH(&update->skipped, *m);
	if (attrset != 0) {
		update->room = export_attrs_encode(packer->group_key, attrset,
		    &update->attrs);
		update->nexthop_at = find_nexthop(buf_span(&update->attrs));
	} else {
		struct routes none = {
			.family = packer->group_key->table->family
		};

		update->room = packer->group_key->message_max -
		    update_overhead(&none, false);
		update->attrs.len = 0;
	}
	if (packer->group_key->options.diagnostic_send != 0 || diag_attr != 0)
		update->room = export_attrs_add_diagnostic(packer->group_key,
		    attrset, diag_attr_elements(diag_attr), update->room,
		    &update->attrs);
	return update;
}

void
update_pack_put(struct update_packer *packer, struct pending_update *update,
    const uint8_t *key, uint32_t path_id)
{
	const struct family *family = packer->group_key->table->family;
	size_t before = update->nlri.len;
	uint8_t room[KEY_MAX];

	if (family->payload_size > 0)
		key = attrset_nlri(update->attrset, family, key, room);
	if (packer->group_key->add_path != ADD_PATH_NO)
		put32(&update->nlri, path_id);
	nlri_put(family, &update->nlri, key);
	if (update->nlri.len > update->room)
		write_update(packer, update, before);
}

/*
 * Sends the messages of one next-hop class to the session engine, and adds them
 * to the backlog of each recipient.
 */
static void
send_class(const struct update_group_key *group_key,
    struct nexthop_class *nh_class)
{
	struct msg_output head = { nh_class->sessions.count,
		nh_class->skips.count, nh_class->messages,
		group_key->options.diagnostic_send != 0 ?
		    rde.config->global.diagnostic_code :
		    0 };
	struct buf *out = channel_begin(rde.sessions, MSG_OUTPUT, 0);

	put_bytes(out, &head, sizeof(head));
	put_bytes(out, nh_class->sessions.items,
	    head.recipients * sizeof(uint32_t));
	put_bytes(out, nh_class->skips.items,
	    head.skips * sizeof(struct msg_skip));
	put_span(out, buf_span(&nh_class->bytes));
	channel_end(rde.sessions);

	VEC_FOREACH(id, &nh_class->sessions)
		peers[*id]->backlog += nh_class->bytes.len;
	VEC_FOREACH(s, &nh_class->skips)
		peers[s->session]->backlog -= s->len;
	VEC_FREE(&nh_class->skips);
	buf_free(&nh_class->bytes);
	nh_class->messages = 0;
}

/* Writes out what is left in a pending UPDATE, and frees its buffers. */
static void
close_update(struct update_packer *packer, struct pending_update *update)
{
	write_update(packer, update, update->nlri.len);
	VEC_FREE(&update->skipped);
	buf_free(&update->attrs);
	buf_free(&update->nlri);
	update->open = false;
}

void
update_pack_send(struct update_packer *packer)
{
	close_update(packer, &packer->announced);
	close_update(packer, &packer->withdrawn);
	VEC_FOREACH(nh_class, &packer->nexthop_classes)
		if (nh_class->messages > 0)
			send_class(packer->group_key, nh_class);
	packer->bytes = 0;
	packer->full = false;
}

void
update_pack_clear(struct update_packer *packer)
{
	VEC_FOREACH(nh_class, &packer->nexthop_classes)
		VEC_FREE(&nh_class->sessions);
	VEC_FREE(&packer->nexthop_classes);
}
