#include <stdlib.h>

#include "bgpd/os/linux/nft_intervals.h"

/*
 * Building a transaction takes at most this many calls of step() for each
 * change that it has room for, since a step may yield no change.
 */
#define STEPS_PER_CHANGE 4

enum interval_step { INTERVAL_NOTHING, INTERVAL_ADD, INTERVAL_DELETE };

struct interval {
	RB_ENTRY(interval) entry;
	uint32_t id;
	struct prefix prefix;

	/*
	 * False if the prefix is to be deleted from the nftables set. It is
	 * then still in `installed`, and its id is in `changed`.
	 */
	bool wanted;
};

/*
 * Orders by address and then by length, so that a prefix comes just before its
 * more specifics.
 */
static int
compare(const struct interval *a, const struct interval *b)
{
	return prefix_compare(&a->prefix, &b->prefix);
}

RB_GENERATE_INTERNAL(interval_tree, interval, entry, compare, UNUSED static)

void
nft_intervals_init(struct nft_intervals *c, unsigned int af)
{
	*c = (struct nft_intervals){ .af = af };
	slab_init(&c->records, sizeof(struct interval));
}

static struct interval *
find(struct interval_tree *tree, const struct prefix *prefix)
{
	return RB_FIND(interval_tree, tree,
	    &(struct interval){ .prefix = *prefix });
}

static struct interval *
first_from(struct interval_tree *tree, const struct prefix *prefix)
{
	return RB_NFIND(interval_tree, tree,
	    &(struct interval){ .prefix = *prefix });
}

static void
forget(struct nft_intervals *c, struct interval *r)
{
	bitmap_clear(&c->changed, r->id);
	if (c->installing == r->id)
		c->installing = 0;
	slab_free(&c->records, r->id);
}

/*
 * Forgets a prefix that is not installed. If it was being installed, it may
 * have displaced some more specifics already, so a walk installs them again. A
 * walk that is under way has met this prefix, and goes on to them by itself.
 */
static void
drop_covered(struct nft_intervals *c, struct interval *r)
{
	if (c->installing == r->id && c->uncovering.region.af == AF_UNSPEC)
		c->uncovering = (struct interval_walk){ r->prefix, r->prefix };
	RB_REMOVE(interval_tree, &c->covered, r);
	forget(c, r);
}

void
nft_intervals_put(struct nft_intervals *c, const struct prefix *prefix,
    bool present)
{
	struct interval *r;

	if ((r = find(&c->installed, prefix)) != NULL) {
		r->wanted = present;
		bitmap_set(&c->changed, r->id);
	} else if ((r = find(&c->covered, prefix)) != NULL) {
		if (!present)
			drop_covered(c, r);
	} else if (present) {
		uint32_t id = slab_alloc(&c->records);

		r = slab_at(&c->records, id);
		*r = (struct interval){ .id = id,
			.prefix = *prefix,
			.wanted = true };
		RB_INSERT(interval_tree, &c->covered, r);
		bitmap_set(&c->changed, id);
	}
}

void
nft_intervals_add_again(struct nft_intervals *c)
{
	c->adding_again = (struct interval_walk){ { .af = c->af },
		{ .af = c->af } };
}

/*
 * Returns the walk's next prefix in the tree, or NULL at the end of the walk.
 */
static struct interval *
advance(struct interval_walk *walk, struct interval_tree *tree)
{
	struct interval *r = first_from(tree, &walk->next);

	if (r == NULL || !prefix_covers(&walk->region, &r->prefix)) {
		walk->region.af = AF_UNSPEC;
		return NULL;
	}
	walk->next = r->prefix;
	walk->next.len++;
	return r;
}

/* Takes an installed prefix out of the set, and stores it in `prefix`. */
static enum interval_step
uninstall(struct nft_intervals *c, struct interval *r, struct prefix *prefix)
{
	*prefix = r->prefix;
	RB_REMOVE(interval_tree, &c->installed, r);
	if (r->wanted) {
		bitmap_clear(&c->changed, r->id);
		RB_INSERT(interval_tree, &c->covered, r);
	} else {
		forget(c, r);
	}
	return INTERVAL_DELETE;
}

/*
 * Takes one step towards installing `r`: it deletes one installed more
 * specific, or adds `r`, or does nothing if an installed prefix covers `r`. The
 * prefix to write is stored in `prefix`. Installed prefixes do not overlap, so
 * only the two next to `r` in the tree need to be checked.
 */
static enum interval_step
install(struct nft_intervals *c, struct interval *r, struct prefix *prefix)
{
	struct interval *after = first_from(&c->installed, &r->prefix);
	struct interval *before = after != NULL ?
	    RB_PREV(interval_tree, &c->installed, after) :
	    RB_MAX(interval_tree, &c->installed);

	bitmap_clear(&c->changed, r->id);
	c->installing = 0;
	if (before != NULL && prefix_covers(&before->prefix, &r->prefix))
		return INTERVAL_NOTHING;
	if (after != NULL && prefix_covers(&r->prefix, &after->prefix)) {
		c->installing = r->id;
		return uninstall(c, after, prefix);
	}
	RB_REMOVE(interval_tree, &c->covered, r);
	RB_INSERT(interval_tree, &c->installed, r);
	*prefix = r->prefix;
	return INTERVAL_ADD;
}

/*
 * Begins to add or delete a prefix from `changed`. Returns what to write to the
 * nftables set first, and stores the prefix to write in `prefix`.
 */
static enum interval_step
apply_change(struct nft_intervals *c, struct interval *r, struct prefix *prefix)
{
	if (!r->wanted) {
		c->uncovering = (struct interval_walk){ r->prefix, r->prefix };
		return uninstall(c, r, prefix);
	}
	return find(&c->installed, &r->prefix) == NULL ? install(c, r, prefix) :
							 INTERVAL_NOTHING;
}

/*
 * Returns true if the set now lacks addresses that must stay in it, so that the
 * transaction should not end here.
 */
static bool
has_gap(const struct nft_intervals *c)
{
	return c->installing != 0 || c->uncovering.region.af != AF_UNSPEC;
}

bool
nft_intervals_in_sync(const struct nft_intervals *c)
{
	return !has_gap(c) && c->changed.count == 0 &&
	    c->adding_again.region.af == AF_UNSPEC;
}

static enum interval_step
step(struct nft_intervals *c, struct prefix *prefix)
{
	struct interval *r;

	if (c->installing != 0)
		return install(c, slab_at(&c->records, c->installing), prefix);
	if (c->uncovering.region.af == AF_UNSPEC)
		return apply_change(c,
		    slab_at(&c->records, bitmap_take(&c->changed)), prefix);
	r = advance(&c->uncovering, &c->covered);
	return r != NULL ? install(c, r, prefix) : INTERVAL_NOTHING;
}

static int
by_prefix(const void *a, const void *b)
{
	return prefix_compare(a, b);
}

static int
by_kind(const void *left, const void *right)
{
	const struct interval_change *a = left, *b = right;

	return a->add != b->add ? a->add - b->add : by_prefix(a, b);
}

/*
 * Removes each addition and deletion of one prefix that cancel each other,
 * because the kernel may not find what the same transaction has added. Sorts
 * the deletions first, and returns the new count.
 */
static size_t
cancel_out(struct interval_change *all, size_t count)
{
	size_t kept = 0;

	qsort(all, count, sizeof(*all), by_prefix);
	for (size_t i = 0, end = 0; i < count; i = end) {
		int sum = 0;

		for (; end < count && by_prefix(&all[i], &all[end]) == 0; end++)
			sum += all[end].add ? 1 : -1;
		if (sum != 0)
			all[kept++] = (struct interval_change){ all[i].prefix,
				sum > 0 };
	}
	qsort(all, kept, sizeof(*all), by_kind);
	return kept;
}

/*
 * Stores in `out` the next prefixes for nft_intervals_add_again(), and returns
 * their number. The kernel may still have them, so they must not cancel a
 * deletion, and get a transaction of their own.
 */
static size_t
take_added_again(struct nft_intervals *c, struct interval_change *out,
    size_t room)
{
	const struct interval *r;
	size_t count = 0;

	while (count < room &&
	    (r = advance(&c->adding_again, &c->installed)) != NULL)
		out[count++] = (struct interval_change){ r->prefix, true };
	return count;
}

size_t
nft_intervals_take(struct nft_intervals *c, struct interval_change *out,
    size_t room)
{
	size_t count = 0;

	if (c->adding_again.region.af != AF_UNSPEC)
		return take_added_again(c, out, room);
	for (size_t n = 0; count < room && n < STEPS_PER_CHANGE * room &&
	     (has_gap(c) || (c->changed.count > 0 && n <= room / 2));
	     n++) {
		enum interval_step kind = step(c, &out[count].prefix);

		if (kind != INTERVAL_NOTHING)
			out[count++].add = kind == INTERVAL_ADD;
	}
	return cancel_out(out, count);
}
