#include <stdlib.h>

#include "bgpd/os/linux/nft_intervals.h"

#define STEPS_FOR_EACH 4 /* change that there is room for */

enum cover_step { COVER_NOTHING, COVER_ADD, COVER_DELETE };

struct cover {
	RB_ENTRY(cover) entry;
	uint32_t id;
	struct prefix prefix;
	bool wanted; /* if not, it is shown and marked as changed */
};

/* By address, and then by length: a prefix comes just before those within. */
static int
compare(const struct cover *a, const struct cover *b)
{
	return prefix_compare(&a->prefix, &b->prefix);
}

RB_GENERATE_INTERNAL(cover_tree, cover, entry, compare, UNUSED static)

void
covers_init(struct covers *c, unsigned int af)
{
	*c = (struct covers){ .af = af };
	slab_init(&c->records, sizeof(struct cover));
}

static struct cover *
find(struct cover_tree *tree, const struct prefix *prefix)
{
	return RB_FIND(cover_tree, tree, &(struct cover){ .prefix = *prefix });
}

static struct cover *
first_from(struct cover_tree *tree, const struct prefix *prefix)
{
	return RB_NFIND(cover_tree, tree, &(struct cover){ .prefix = *prefix });
}

static void
forget(struct covers *c, struct cover *r)
{
	bitmap_clear(&c->changed, r->id);
	if (c->arriving == r->id)
		c->arriving = 0;
	slab_free(&c->records, r->id);
}

/* It may have pushed out some already. A walk that met it goes on to those. */
static void
drop_hidden(struct covers *c, struct cover *r)
{
	if (c->arriving == r->id && c->uncovering.region.af == AF_UNSPEC)
		c->uncovering = (struct cover_walk){ r->prefix, r->prefix };
	RB_REMOVE(cover_tree, &c->hidden, r);
	forget(c, r);
}

void
covers_put(struct covers *c, const struct prefix *prefix, bool present)
{
	struct cover *r;

	if ((r = find(&c->shown, prefix)) != NULL) {
		r->wanted = present;
		bitmap_set(&c->changed, r->id);
	} else if ((r = find(&c->hidden, prefix)) != NULL) {
		if (!present)
			drop_hidden(c, r);
	} else if (present) {
		uint32_t id = slab_alloc(&c->records);

		r = slab_at(&c->records, id);
		*r = (struct cover){ .id = id,
			.prefix = *prefix,
			.wanted = true };
		RB_INSERT(cover_tree, &c->hidden, r);
		bitmap_set(&c->changed, id);
	}
}

void
covers_repeat(struct covers *c)
{
	c->repeating = (struct cover_walk){ { .af = c->af }, { .af = c->af } };
}

/* NULL at its end. */
static struct cover *
advance(struct cover_walk *walk, struct cover_tree *tree)
{
	struct cover *r = first_from(tree, &walk->next);

	if (r == NULL || !prefix_covers(&walk->region, &r->prefix)) {
		walk->region.af = AF_UNSPEC;
		return NULL;
	}
	walk->next = r->prefix;
	walk->next.len++;
	return r;
}

static enum cover_step
hide(struct covers *c, struct cover *r, struct prefix *prefix)
{
	*prefix = r->prefix;
	RB_REMOVE(cover_tree, &c->shown, r);
	if (r->wanted) {
		bitmap_clear(&c->changed, r->id);
		RB_INSERT(cover_tree, &c->hidden, r);
	} else {
		forget(c, r);
	}
	return COVER_DELETE;
}

/* Covers do not overlap, so only the two beside its place can be in the way. */
static enum cover_step
show(struct covers *c, struct cover *r, struct prefix *prefix)
{
	struct cover *after = first_from(&c->shown, &r->prefix);
	struct cover *before = after != NULL ?
	    RB_PREV(cover_tree, &c->shown, after) :
	    RB_MAX(cover_tree, &c->shown);

	bitmap_clear(&c->changed, r->id);
	c->arriving = 0;
	if (before != NULL && prefix_covers(&before->prefix, &r->prefix))
		return COVER_NOTHING;
	if (after != NULL && prefix_covers(&r->prefix, &after->prefix)) {
		c->arriving = r->id;
		return hide(c, after, prefix);
	}
	RB_REMOVE(cover_tree, &c->hidden, r);
	RB_INSERT(cover_tree, &c->shown, r);
	*prefix = r->prefix;
	return COVER_ADD;
}

static enum cover_step
settle(struct covers *c, struct cover *r, struct prefix *prefix)
{
	if (!r->wanted) {
		c->uncovering = (struct cover_walk){ r->prefix, r->prefix };
		return hide(c, r, prefix);
	}
	return find(&c->shown, &r->prefix) == NULL ? show(c, r, prefix) :
						     COVER_NOTHING;
}

/* Would a pause here leave out addresses that are to stay in? */
static bool
has_gap(const struct covers *c)
{
	return c->arriving != 0 || c->uncovering.region.af != AF_UNSPEC;
}

bool
covers_are_settled(const struct covers *c)
{
	return !has_gap(c) && c->changed.count == 0 &&
	    c->repeating.region.af == AF_UNSPEC;
}

static enum cover_step
step(struct covers *c, struct prefix *prefix)
{
	struct cover *r;

	if (c->arriving != 0)
		return show(c, slab_at(&c->records, c->arriving), prefix);
	if (c->uncovering.region.af == AF_UNSPEC)
		return settle(c, slab_at(&c->records, bitmap_take(&c->changed)),
		    prefix);
	r = advance(&c->uncovering, &c->hidden);
	return r != NULL ? show(c, r, prefix) : COVER_NOTHING;
}

static int
by_prefix(const void *a, const void *b)
{
	return prefix_compare(a, b);
}

static int
by_kind(const void *left, const void *right)
{
	const struct cover_change *a = left, *b = right;

	return a->add != b->add ? a->add - b->add : by_prefix(a, b);
}

/* The kernel may not find what the same transaction has added. */
static size_t
cancel_out(struct cover_change *all, size_t count)
{
	size_t kept = 0;

	qsort(all, count, sizeof(*all), by_prefix);
	for (size_t i = 0, end = 0; i < count; i = end) {
		int sum = 0;

		for (; end < count && by_prefix(&all[i], &all[end]) == 0; end++)
			sum += all[end].add ? 1 : -1;
		if (sum != 0)
			all[kept++] = (struct cover_change){ all[i].prefix,
				sum > 0 };
	}
	qsort(all, kept, sizeof(*all), by_kind);
	return kept;
}

/* These may be in the set already, so they cancel nothing and go alone. */
static size_t
take_repeats(struct covers *c, struct cover_change *out, size_t room)
{
	const struct cover *r;
	size_t count = 0;

	while (count < room && (r = advance(&c->repeating, &c->shown)) != NULL)
		out[count++] = (struct cover_change){ r->prefix, true };
	return count;
}

size_t
covers_take(struct covers *c, struct cover_change *out, size_t room)
{
	size_t count = 0;

	if (c->repeating.region.af != AF_UNSPEC)
		return take_repeats(c, out, room);
	for (size_t n = 0; count < room && n < STEPS_FOR_EACH * room &&
	     (has_gap(c) || (c->changed.count > 0 && n <= room / 2));
	     n++) {
		enum cover_step kind = step(c, &out[count].prefix);

		if (kind != COVER_NOTHING)
			out[count++].add = kind == COVER_ADD;
	}
	return cancel_out(out, count);
}
