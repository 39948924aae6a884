#include "bgpd/rde/export/update_pack.h"
#include "bgpd/rde/rde.h"
#include "bgpd/rde/rib/diag_attr.h"

/* These keep a MSG_OUTPUT, with what is still in the bundles, in bounds. */
#define OUTLET_SESSIONS_MAX 4096
#define OUTLET_SKIPS_FULL   8192
#define OUTLET_BYTES_FULL   (128 * 1024UL)
#define PACKER_BYTES_FULL   (2048 * 1024UL)

static size_t
add_to_outlet(struct packer *p, const struct side *side, uint32_t session)
{
	size_t n = 0;

	while (n < p->outlets.count &&
	    (memcmp(&p->outlets.items[n].side, side, sizeof(*side)) != 0 ||
		p->outlets.items[n].sessions.count == OUTLET_SESSIONS_MAX))
		n++;
	if (n == p->outlets.count)
		VEC_PUSH(&p->outlets, (struct outlet){ .side = *side });
	VEC_PUSH(&p->outlets.items[n].sessions, session);
	return n;
}

void
packer_add_member(struct packer *p, struct member *m)
{
	struct side side = outbound_side(m->peer, p->profile->table->family);

	side.remote = (struct addr){ 0 };
	m->outlet = add_to_outlet(p, &side, m->peer->id);
}

void
packer_add_only(struct packer *p, const struct member *m)
{
	struct side side = outbound_side(m->peer, p->profile->table->family);

	add_to_outlet(p, &side, m->peer->id);
}

/* Has the member skip the outlet's last message, which begins at `start`. */
static void
skip(struct outlet *o, struct member *m, size_t start)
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
attrs_for(struct bundle *b, const struct addr *nexthop)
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
write_message(struct packer *p, struct bundle *b, size_t n,
    struct routes *routes)
{
	struct outlet *o = &p->outlets.items[n];
	size_t start = o->bytes.len, skipping = 0;

	VEC_FOREACH(m, &b->skipped)
		skipping += (*m)->outlet == n;
	if (skipping == o->sessions.count)
		return;

	if (b->route == 0) {
		update_put_withdraw(&o->bytes, routes, buf_span(&b->attrs));
	} else {
		outbound_nexthop(p->profile, &o->side, b->route, routes);
		update_put_announce(&o->bytes, routes,
		    attrs_for(b, &routes->nexthop));
	}
	o->messages++;
	VEC_FOREACH(m, &b->skipped)
		if ((*m)->outlet == n)
			skip(o, *m, start);

	p->bytes += o->bytes.len - start;
	p->full |= o->bytes.len >= OUTLET_BYTES_FULL ||
	    o->skips.count >= OUTLET_SKIPS_FULL ||
	    p->bytes >= PACKER_BYTES_FULL;
}

/* Writes the bundle's first `len` octets of prefixes to every outlet. */
static void
write_bundle(struct packer *p, struct bundle *b, size_t len)
{
	struct routes routes = { .family = p->profile->table->family,
		.nlri = { b->nlri.data, len } };

	if (len == 0)
		return;

	/* A path goes only after the one that takes its place has come. */
	if (b == &p->withdrawn && p->profile->add_path != ADD_PATH_NO)
		write_bundle(p, &p->announced, p->announced.nlri.len);
	for (size_t n = 0; n < p->outlets.count; n++)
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

struct bundle *
packer_aim(struct packer *p, uint32_t route, uint32_t trail,
    const struct member_list *skipped)
{
	struct bundle *b = route != 0 ? &p->announced : &p->withdrawn;

	if (b->open && b->route == route && trail_same_hops(b->trail, trail) &&
	    same_members(&b->skipped, skipped))
		return b;
	write_bundle(p, b, b->nlri.len);
	b->open = true;
	b->route = route;
	b->trail = trail;
	b->skipped.count = 0;
	VEC_FOREACH(m, skipped)
		VEC_PUSH(&b->skipped, *m);
	if (route != 0) {
		b->room = outbound_encode(p->profile, route, &b->attrs);
		b->nexthop_at = find_nexthop(buf_span(&b->attrs));
	} else {
		struct routes none = { .family = p->profile->table->family };

		b->room = p->profile->message_max -
		    update_overhead(&none, false);
		b->attrs.len = 0;
	}
	if (p->profile->diagnostic_send != 0 || trail != 0)
		b->room = outbound_add_diagnostic(p->profile, route,
		    trail_elements(trail), b->room, &b->attrs);
	return b;
}

void
packer_put(struct packer *p, struct bundle *b, const uint8_t *key,
    uint32_t path_id)
{
	const struct family *family = p->profile->table->family;
	size_t before = b->nlri.len;
	uint8_t room[KEY_MAX];

	if (family->payload_size > 0)
		key = route_nlri(b->route, family, key, room);
	if (p->profile->add_path != ADD_PATH_NO)
		put32(&b->nlri, path_id);
	nlri_put(family, &b->nlri, key);
	if (b->nlri.len > b->room)
		write_bundle(p, b, before);
}

static void
send_outlet(const struct profile *profile, struct outlet *o)
{
	struct msg_output head = { o->sessions.count, o->skips.count,
		o->messages,
		profile->diagnostic_send != 0 ?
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
close_bundle(struct packer *p, struct bundle *b)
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
	VEC_FOREACH(o, &p->outlets)
		if (o->messages > 0)
			send_outlet(p->profile, o);
	p->bytes = 0;
	p->full = false;
}

void
packer_clear(struct packer *p)
{
	VEC_FOREACH(o, &p->outlets)
		VEC_FREE(&o->sessions);
	VEC_FREE(&p->outlets);
}
