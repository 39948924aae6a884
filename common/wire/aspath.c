#include "common/wire/aspath.h"
#include "common/wire/bgp.h"

#define SEGMENT_MAX 255

struct segment {
	uint8_t type, count;
	struct span numbers;
};

static bool
get_segment(struct cursor *c, struct segment *s, size_t as_size)
{
	if (c->left == 0)
		return false;
	s->type = get8(c);
	s->count = get8(c);
	s->numbers = get_span(c, s->count * as_size);
	return !c->overrun;
}

static void
put_segment(struct buf *out, const struct segment *s)
{
	put8(out, s->type);
	put8(out, s->count);
	put_bytes(out, s->numbers.data, (size_t)s->count * 4);
}

/*
 * Returns what a segment adds to the length of a path (RFC 4271 section
 * 9.1.2.2, RFC 5065 section 5.3).
 */
static uint32_t
segment_length(const struct segment *s)
{
	return s->type == AS_SEQUENCE ? s->count : s->type == AS_SET;
}

const char *
aspath_check(struct span path, size_t as_size)
{
	struct cursor c = cursor_on(path);
	struct segment s;

	while (get_segment(&c, &s, as_size)) {
		if (s.type < AS_SET || s.type > AS_CONFED_SET)
			return "has a segment of an unknown type";
		if (s.count == 0)
			return "has an empty segment";
		for (struct cursor n = cursor_on(s.numbers); n.left > 0;)
			if ((as_size == 4 ? get32(&n) : get16(&n)) == 0)
				return "has AS 0"; /* RFC 7607 */
	}
	return c.overrun ? "has a segment that runs past its end" : NULL;
}

void
aspath_widen(struct buf *out, struct span path)
{
	struct cursor c = cursor_on(path);
	struct segment s;

	while (get_segment(&c, &s, 2)) {
		put8(out, s.type);
		put8(out, s.count);
		for (struct cursor n = cursor_on(s.numbers); n.left > 0;)
			put32(out, get16(&n));
	}
}

bool
aspath_narrow(struct buf *out, struct span path)
{
	struct cursor c = cursor_on(path);
	struct segment s;
	bool lossy = false;

	while (get_segment(&c, &s, 4)) {
		put8(out, s.type);
		put8(out, s.count);
		for (struct cursor n = cursor_on(s.numbers); n.left > 0;) {
			uint32_t as = get32(&n);

			lossy |= as > UINT16_MAX;
			put16(out, as > UINT16_MAX ? AS_TRANS : as);
		}
	}
	return lossy;
}

void
aspath_merge(struct buf *out, struct span path, struct span as4_path)
{
	uint32_t length = aspath_length(path), tail = aspath_length(as4_path);
	struct cursor c = cursor_on(path);
	struct segment s;

	if (length < tail) {
		put_span(out, path);
		return;
	}
	for (uint32_t head = length - tail; get_segment(&c, &s, 4);
	     head -= segment_length(&s)) {
		if (head == 0 && segment_length(&s) > 0)
			break;
		if (s.type == AS_SEQUENCE)
			s.count = MIN(s.count, head);
		put_segment(out, &s);
	}
	/* RFC 6793 section 6 drops confederation segments from AS4_PATH. */
	for (c = cursor_on(as4_path); get_segment(&c, &s, 4);)
		if (segment_length(&s) > 0)
			put_segment(out, &s);
}

void
aspath_prepend(struct buf *out, struct span path, uint32_t as,
    unsigned int times)
{
	struct cursor c = cursor_on(path);
	struct segment first = { 0 };

	if (!get_segment(&c, &first, 4) || first.type != AS_SEQUENCE) {
		c = cursor_on(path);
		first = (struct segment){ 0 };
	}
	/*
	 * The first segment takes the remainder and the later ones are full, so
	 * that the next prepend finds room in the first.
	 */
	for (size_t total = times + first.count; total > 0;) {
		size_t count = (total - 1) % SEGMENT_MAX + 1;

		total -= count;
		put8(out, AS_SEQUENCE);
		put8(out, count);
		for (; count > 0 && times > 0; count--, times--)
			put32(out, as);
	}
	put_span(out, first.numbers);
	put_span(out, cursor_rest(&c));
}

void
aspath_replace(struct buf *out, struct span path, uint32_t as, uint32_t with)
{
	put_span(out, path);
	ASPATH_FOREACH(w, path)
		if (w.as == as)
			store32(out->data + out->len - w.rest.left - 4, with);
}

uint32_t
aspath_length(struct span path)
{
	struct cursor c = cursor_on(path);
	struct segment s;
	uint32_t length = 0;

	while (get_segment(&c, &s, 4))
		length += segment_length(&s);
	return length;
}

uint32_t
aspath_longest_run(struct span path)
{
	uint32_t longest = 0, run = 0, previous = 0;

	ASPATH_FOREACH(w, path) {
		if (w.type != AS_SEQUENCE)
			continue;
		run = w.as == previous ? run + 1 : 1;
		longest = MAX(longest, run);
		previous = w.as;
	}
	return longest;
}

bool
aspath_contains(struct span path, uint32_t as)
{
	ASPATH_FOREACH(w, path)
		if (w.as == as)
			return true;
	return false;
}

bool
aspath_has_segment(struct span path, enum segment_type type)
{
	struct cursor c = cursor_on(path);
	struct segment s;

	while (get_segment(&c, &s, 4))
		if (s.type == type)
			return true;
	return false;
}

uint32_t
aspath_neighbor(struct span path)
{
	struct as_walk w = { .rest = cursor_on(path) };

	return as_walk_next(&w) && w.type == AS_SEQUENCE ? w.as : 0;
}

uint32_t
aspath_origin(struct span path)
{
	uint32_t origin = 0;

	ASPATH_FOREACH(w, path)
		origin = w.type == AS_SEQUENCE ? w.as : 0;
	return origin;
}

bool
aspath_any(struct span path, enum as_position position,
    bool (*matches)(uint32_t, void *), void *arg)
{
	uint32_t source = 0;

	ASPATH_FOREACH(w, path) {
		if (position == AS_PEER)
			return w.type == AS_SEQUENCE && matches(w.as, arg);
		if (position == AS_SOURCE) {
			/*
			 * If the path ends in a set, the source is the AS
			 * before it, which aggregated the route.
			 */
			if (w.type == AS_SEQUENCE)
				source = w.as;
		} else if ((position == AS_ANYWHERE || w.rest.left > 0) &&
		    matches(w.as, arg)) {
			return true;
		}
	}
	return source != 0 && matches(source, arg);
}

void
aspath_format(struct buf *out, struct span path)
{
	static const char *const brackets[][2] = {
		[AS_SET] = { "{ ", " }" },
		[AS_SEQUENCE] = { "", "" },
		[AS_CONFED_SEQUENCE] = { "( ", " )" },
		[AS_CONFED_SET] = { "[ ", " ]" },
	};
	const char *space = "";
	bool starts = true;

	ASPATH_FOREACH(w, path) {
		buf_printf(out, "%s%s%u%s", space,
		    starts ? brackets[w.type][0] : "", w.as,
		    w.left == 0 ? brackets[w.type][1] : "");
		starts = w.left == 0;
		space = " ";
	}
}
