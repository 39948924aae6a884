#include <sys/socket.h>

#include <string.h>

#include "common/text.h"
#include "bgpd/parent/reload/injected_routes.h"
#include "bgpd/parent/reload/neighbor_state.h"
#include "bgpd/parent/reload/restart_file.h"

#define MAGIC	     "BGPDRST\n"
#define FILE_VERSION 2

/*
 * These numbers are stored in the file, as are those of the enums within the
 * records, so they must not change. Each type's comment lists its fields, with
 * their sizes in octets. An address is its IP version (1) and its octets. A
 * prefix is an address and a length (1). A text is a length (1) and its octets.
 */
enum record_type {
	/* Router id (4), log override (1), rollback time (8) */
	RECORD_RUN = 1,
	/* Kernel table (4), whether it is coupled (1) */
	RECORD_COUPLING = 2,
	/*
	 * Prefix, interface (text), RPKI cache port (2), session (1),
	 * administrative state (1), reason (text), whether it is held down for
	 * exceeding a limit (1), until when (8), max-prefix in and out (4 each)
	 */
	RECORD_NEIGHBOR = 3,
	/* Prefix, prepends (2), weight (4), next hop, length (2), attributes */
	RECORD_NETWORK_ADDED = 4,
	/* Prefix */
	RECORD_NETWORK_DELETED = 5,
	RECORD_TYPE_END
};

uint32_t
restart_file_checksum(struct span bytes)
{
	uint32_t sum = 2166136261;

	for (size_t i = 0; i < bytes.len; i++)
		sum = (sum ^ bytes.data[i]) * 16777619;
	return sum;
}

static void
put64(struct buf *b, uint64_t value)
{
	put32(b, value >> 32);
	put32(b, value);
}

static uint64_t
get64(struct cursor *c)
{
	uint64_t high = get32(c);

	return high << 32 | get32(c);
}

static void
put_addr(struct buf *b, const struct addr *a)
{
	put8(b, a->af == AF_INET ? 4 : a->af == AF_INET6 ? 6 : 0);
	put_bytes(b, a->bytes, af_size(a->af));
}

static struct addr
get_addr(struct cursor *c)
{
	uint8_t version = get8(c);
	struct addr a = { .af = version == 4 ? AF_INET :
		    version == 6	     ? AF_INET6 :
					       AF_UNSPEC };

	get_bytes(c, a.bytes, af_size(a.af));
	return a;
}

static void
put_prefix(struct buf *b, const struct prefix *p)
{
	struct addr a = prefix_addr(p);

	put_addr(b, &a);
	put8(b, p->len);
}

static bool
get_prefix(struct cursor *c, struct prefix *p)
{
	struct addr a = get_addr(c);

	*p = (struct prefix){ .af = a.af, .len = get8(c) };
	memcpy(p->bytes, a.bytes, sizeof(p->bytes));
	return !c->overrun && prefix_valid(p);
}

static void
put_text(struct buf *b, const char *text)
{
	put8(b, strlen(text));
	put_span(b, text_span(text));
}

/*
 * Reads a length byte and that many characters into `text`, which the caller
 * must have zeroed.
 */
static bool
get_text(struct cursor *c, char *text, size_t size)
{
	size_t len = get8(c);

	return len < size && get_bytes(c, text, len);
}

/* Returns where the record's body starts, for end_record(). */
static size_t
begin_record(struct buf *b, enum record_type type)
{
	put16(b, type);
	put32(b, 0);
	return b->len;
}

static void
end_record(struct buf *b, size_t start)
{
	store32(b->data + start - 4, b->len - start);
}

static void
put_run(struct buf *b, const struct run_state *run)
{
	size_t start = begin_record(b, RECORD_RUN);

	put32(b, run->picked_router_id);
	put8(b, run->log_override);
	put64(b, run->rollback_at);
	end_record(b, start);
}

static bool
get_run(struct cursor *c, struct run_state *run)
{
	run->picked_router_id = get32(c);
	run->log_override = get8(c);
	run->rollback_at = get64(c);
	return !c->overrun && run->log_override <= LOG_OVERRIDE_VERBOSE;
}

static void
put_coupling(struct buf *b, const struct coupling *coupling)
{
	size_t start = begin_record(b, RECORD_COUPLING);

	put32(b, coupling->rtable);
	put8(b, coupling->coupled);
	end_record(b, start);
}

static bool
get_coupling(struct cursor *c, struct run_state *run)
{
	struct coupling coupling = { .rtable = get32(c) };

	coupling.coupled = get8(c) != 0;
	if (!c->overrun)
		VEC_PUSH(&run->couplings, coupling);
	return !c->overrun;
}

static void
put_neighbor(struct buf *b, const struct saved_neighbor *s)
{
	size_t start = begin_record(b, RECORD_NEIGHBOR);

	put_prefix(b, &s->key.prefix);
	put_text(b, s->key.interface);
	put16(b, s->cache_port);
	put8(b, s->saved_session);
	put8(b, s->order);
	put_text(b, s->reason);
	put8(b, s->held_idle);
	put64(b, s->held_idle_until);
	put32(b, s->max_prefix[INBOUND]);
	put32(b, s->max_prefix[OUTBOUND]);
	end_record(b, start);
}

static bool
get_neighbor(struct cursor *c, struct run_state *run UNUSED)
{
	struct saved_neighbor s = { 0 };

	if (!get_prefix(c, &s.key.prefix) ||
	    !get_text(c, s.key.interface, sizeof(s.key.interface)))
		return false;
	s.cache_port = get16(c);
	s.saved_session = get8(c);
	s.order = get8(c);
	if (!get_text(c, s.reason, sizeof(s.reason)))
		return false;
	s.held_idle = get8(c);
	s.held_idle_until = get64(c);
	s.max_prefix[INBOUND] = get32(c);
	s.max_prefix[OUTBOUND] = get32(c);
	if (c->overrun || !saved_neighbor_is_valid(&s))
		return false;
	neighbor_state_put(&s);
	return true;
}

static void
put_added(struct buf *b, const struct injected_route *n)
{
	size_t start = begin_record(b, RECORD_NETWORK_ADDED);

	put_prefix(b, &n->route.prefix);
	put16(b, n->route.prepend_self);
	put32(b, n->route.weight);
	put_addr(b, &n->route.nexthop);
	put16(b, n->attrs.len);
	put_span(b, n->attrs);
	end_record(b, start);
}

static bool
get_added(struct cursor *c, struct run_state *run UNUSED)
{
	struct ctl_route route = { 0 };
	struct span attrs;

	if (!get_prefix(c, &route.prefix))
		return false;
	route.prepend_self = get16(c);
	route.weight = get32(c);
	route.nexthop = get_addr(c);
	attrs = get_span(c, get16(c));
	if (!c->overrun)
		injected_routes_add(&route, attrs);
	return !c->overrun;
}

static void
put_deleted(struct buf *b, const struct prefix *prefix)
{
	size_t start = begin_record(b, RECORD_NETWORK_DELETED);

	put_prefix(b, prefix);
	end_record(b, start);
}

static bool
get_deleted(struct cursor *c, struct run_state *run UNUSED)
{
	struct prefix prefix;

	if (!get_prefix(c, &prefix))
		return false;
	injected_routes_delete_configured(&prefix);
	return true;
}

void
restart_file_encode(struct buf *b, const struct run_state *run)
{
	put_span(b, text_span(MAGIC));
	put32(b, FILE_VERSION);
	put_run(b, run);
	VEC_FOREACH(coupling, &run->couplings)
		put_coupling(b, coupling);
	for (const struct saved_neighbor *s = NULL;
	     (s = neighbor_state_next(s));)
		put_neighbor(b, s);
	for (const struct injected_route *n = NULL;
	     (n = injected_routes_next(n));) {
		if (n->is_deleted)
			put_deleted(b, &n->route.prefix);
		if (n->is_added)
			put_added(b, n);
	}
	put32(b, restart_file_checksum(buf_span(b)));
}

const char *
restart_file_decode(struct span file, struct run_state *run)
{
	static bool (*const readers[RECORD_TYPE_END])(struct cursor *,
	    struct run_state *) = {
		[RECORD_RUN] = get_run,
		[RECORD_COUPLING] = get_coupling,
		[RECORD_NEIGHBOR] = get_neighbor,
		[RECORD_NETWORK_ADDED] = get_added,
		[RECORD_NETWORK_DELETED] = get_deleted,
	};
	struct cursor all = cursor_on(file);
	struct span summed = get_span(&all, file.len - MIN(file.len, 4));
	struct cursor c = cursor_on(summed);

	if (!span_equal(get_span(&c, strlen(MAGIC)), text_span(MAGIC)))
		return "it is damaged, or is no restart file";
	if (get32(&c) != FILE_VERSION)
		return "it is damaged, or is from a later release";
	if (get32(&all) != restart_file_checksum(summed))
		return "it is damaged: its checksum is wrong";
	while (c.left > 0) {
		uint16_t type = get16(&c);
		struct cursor body = get_cursor(&c, get32(&c));

		if (c.overrun ||
		    (type < RECORD_TYPE_END && readers[type] != NULL &&
			!readers[type](&body, run)))
			return "it is damaged: a record is malformed";
	}
	return NULL;
}
