#include "bgpd/rde/context.h"
#include "bgpd/rde/export/update_pack.h"
#include "bgpd/rde/rib/diag_attr.h"

/* These keep a MSG_OUTPUT, with what is still in the bundles, in bounds. */
#define OUTLET_SESSIONS_MAX 4096
#define OUTLET_SKIPS_FULL   8192
#define OUTLET_BYTES_FULL   (128 * 1024UL)
#define PACKER_BYTES_FULL   (2048 * 1024UL)

static size_t
add_to_outlet(struct packer *p, const struct nexthop_ctx *side,
    uint32_t session)
{
	size_t n = 0;

	while (n < p->nexthop_classes.count &&
	    (memcmp(&p->nexthop_classes.items[n].side, side, sizeof(*side)) !=
		    0 ||
		p->nexthop_classes.items[n].sessions.count ==
		    OUTLET_SESSIONS_MAX))
		n++;
	if (n == p->nexthop_classes.count)
		VEC_PUSH(&p->nexthop_classes,
		    (struct nexthop_class){ .side = *side });
	VEC_PUSH(&p->nexthop_classes.items[n].sessions, session);
	return n;
}

void
packer_add_member(struct packer *p, struct peer_af_out *m)
{
	struct nexthop_ctx side = export_nexthop_ctx(m->peer,
	    p->group_key->table->family);

	side.remote = (struct addr){ 0 };
	m->nexthop_class = add_to_outlet(p, &side, m->peer->id);
}

void
packer_add_only(struct packer *p, const struct peer_af_out *m)
{
	struct nexthop_ctx side = export_nexthop_ctx(m->peer,
	    p->group_key->table->family);

	add_to_outlet(p, &side, m->peer->id);
}

/* Has the member skip the outlet's last message, which begins at `start`. */
static void
skip(struct nexthop_class *o, struct peer_af_out *m, size_t start)
{
	struct msg_skip *s = NULL;

	if (m->last_skip < o->skips.count)
		s = &o->skips.items[m->last_skip];
	if (s == NULL || s->session != m->peer->id ||
	    s->offset + s->len != start) {
		m->last_skip = o->skips.count;
		VEC_PUSH(&o->skips,
		    (struct msg_skip){ m->peer->id, .offset = start });
		s = &o->skips.items[m->last_skip];
	}
	s->len += o->bytes.len - start;
	s->messages++;
}

/* The bundle's attributes, with NEXT_HOP filled in, or else left out. */
static struct span
attrs_for(struct pending_update *b, const struct addr *nexthop)
{
	static struct buf rest;
	size_t start = b->nexthop_at - 3, end = b->nexthop_at + 4;

	if (b->nexthop_at != 0 && nexthop->af == AF_INET)
		memcpy(b->attrs.data + b->nexthop_at, nexthop->bytes, 4);
	if (b->nexthop_at == 0 || nexthop->af == AF_INET)
		return buf_span(&b->attrs);
	rest.len = 0;
	put_bytes(&rest, b->attrs.data, start);
	put_bytes(&rest, b->attrs.data + end, b->attrs.len - end);
	return buf_span(&rest);
}

static void
write_message(struct packer *p, struct pending_update *b, size_t n,
    struct routes *routes)
{
	struct nexthop_class *o = &p->nexthop_classes.items[n];
	size_t start = o->bytes.len, skipping = 0;

	VEC_FOREACH(m, &b->skipped)
		skipping += (*m)->nexthop_class == n;
	if (skipping == o->sessions.count)
		return;

	if (b->attrset == 0) {
		update_put_withdraw(&o->bytes, routes, buf_span(&b->attrs));
	} else {
		export_attrs_nexthop(p->group_key, &o->side, b->attrset,
		    routes);
		update_put_announce(&o->bytes, routes,
		    attrs_for(b, &routes->nexthop));
	}
	o->messages++;
	VEC_FOREACH(m, &b->skipped)
		if ((*m)->nexthop_class == n)
			skip(o, *m, start);

	p->bytes += o->bytes.len - start;
	p->full |= o->bytes.len >= OUTLET_BYTES_FULL ||
	    o->skips.count >= OUTLET_SKIPS_FULL ||
	    p->bytes >= PACKER_BYTES_FULL;
}

/* Writes the bundle's first `len` octets of prefixes to every outlet. */
static void
write_bundle(struct packer *p, struct pending_update *b, size_t len)
{
	struct routes routes = { .family = p->group_key->table->family,
		.nlri = { b->nlri.data, len } };

	if (len == 0)
		return;

	/* A path goes only after the one that takes its place has come. */
	if (b == &p->withdrawn && p->group_key->add_path != ADD_PATH_NO)
		write_bundle(p, &p->announced, p->announced.nlri.len);
	for (size_t n = 0; n < p->nexthop_classes.count; n++)
		write_message(p, b, n, &routes);
	b->nlri.len -= len;
	memmove(b->nlri.data, b->nlri.data + len, b->nlri.len);
}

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
packer_select_update(struct packer *p, uint32_t attrset, uint32_t diag_attr,
    const struct member_list *skipped)
{
	struct pending_update *b = attrset != 0 ? &p->announced : &p->withdrawn;

	if (b->open && b->attrset == attrset &&
	    diag_attr_same_hops(b->diag_attr, diag_attr) &&
	    same_members(&b->skipped, skipped))
		return b;
	write_bundle(p, b, b->nlri.len);
	b->open = true;
	b->attrset = attrset;
	b->diag_attr = diag_attr;
	b->skipped.count = 0;
	VEC_FOREACH(m, skipped)
		VEC_PUSH(&b->skipped, *m);
	if (attrset != 0) {
		b->room = export_attrs_encode(p->group_key, attrset, &b->attrs);
		b->nexthop_at = find_nexthop(buf_span(&b->attrs));
	} else {
		struct routes none = { .family = p->group_key->table->family };

		b->room = p->group_key->message_max -
		    update_overhead(&none, false);
		b->attrs.len = 0;
	}
	if (p->group_key->options.diagnostic_send != 0 || diag_attr != 0)
		b->room = export_attrs_add_diagnostic(p->group_key, attrset,
		    diag_attr_elements(diag_attr), b->room, &b->attrs);
	return b;
}

void
packer_put(struct packer *p, struct pending_update *b, const uint8_t *key,
    uint32_t path_id)
{
	const struct family *family = p->group_key->table->family;
	size_t before = b->nlri.len;
	uint8_t room[KEY_MAX];

	if (family->payload_size > 0)
		key = attrset_nlri(b->attrset, family, key, room);
	if (p->group_key->add_path != ADD_PATH_NO)
		put32(&b->nlri, path_id);
	nlri_put(family, &b->nlri, key);
	if (b->nlri.len > b->room)
		write_bundle(p, b, before);
}

static void
send_outlet(const struct update_group_key *group_key, struct nexthop_class *o)
{
	struct msg_output head = { o->sessions.count, o->skips.count,
		o->messages,
		group_key->options.diagnostic_send != 0 ?
		    rde.config->global.diagnostic_code :
		    0 };
	struct buf *out = channel_begin(rde.sessions, MSG_OUTPUT, 0);

	put_bytes(out, &head, sizeof(head));
	put_bytes(out, o->sessions.items, head.recipients * sizeof(uint32_t));
	put_bytes(out, o->skips.items, head.skips * sizeof(struct msg_skip));
	put_span(out, buf_span(&o->bytes));
	channel_end(rde.sessions);

	VEC_FOREACH(id, &o->sessions)
		peers[*id]->backlog += o->bytes.len;
	VEC_FOREACH(s, &o->skips)
		peers[s->session]->backlog -= s->len;
	VEC_FREE(&o->skips);
	buf_free(&o->bytes);
	o->messages = 0;
}

static void
close_bundle(struct packer *p, struct pending_update *b)
{
	write_bundle(p, b, b->nlri.len);
	VEC_FREE(&b->skipped);
	buf_free(&b->attrs);
	buf_free(&b->nlri);
	b->open = false;
}

void
packer_send(struct packer *p)
{
	close_bundle(p, &p->announced);
	close_bundle(p, &p->withdrawn);
	VEC_FOREACH(o, &p->nexthop_classes)
		if (o->messages > 0)
			send_outlet(p->group_key, o);
	p->bytes = 0;
	p->full = false;
}

void
packer_clear(struct packer *p)
{
	VEC_FOREACH(o, &p->nexthop_classes)
		VEC_FREE(&o->sessions);
	VEC_FREE(&p->nexthop_classes);
}
