#include <sys/tree.h>

#include <stdlib.h>
#include <string.h>

#include "bgpd/os/bsd/multipath.h"

/* This is one ECMP group. One tree finds it by id, and another by its hops. */
struct nhgroup {
	RB_ENTRY(nhgroup) by_id, by_hops;
	uint32_t id, count;
	bool requested; /* kernel_object_group() has returned it */
	bool listed;	/* the latest listing has a route with these hops */
	struct kernel_hop *hops; /* sorted */
};

static int
compare_ids(const struct nhgroup *a, const struct nhgroup *b)
{
	return COMPARE(a->id, b->id);
}

static int
compare_sets(const struct nhgroup *a, const struct nhgroup *b)
{
	if (a->count != b->count)
		return a->count < b->count ? -1 : 1;
	return memcmp(a->hops, b->hops, a->count * sizeof(*a->hops));
}

static RB_HEAD(id_tree, nhgroup) ids;
static RB_HEAD(set_tree, nhgroup) sets;
RB_GENERATE_INTERNAL(id_tree, nhgroup, by_id, compare_ids, UNUSED static)
RB_GENERATE_INTERNAL(set_tree, nhgroup, by_hops, compare_sets, UNUSED static)

static struct nhgroup *
find(uint32_t id)
{
	return RB_FIND(id_tree, &ids, &(struct nhgroup){ .id = id });
}

static int
compare_hops(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct kernel_hop));
}

/* Returns the group of these hops in any order, and creates it if need be. */
static struct nhgroup *
intern(const struct kernel_hop *hops, size_t count)
{
	static uint32_t last_id;
	struct kernel_hop sorted[KERNEL_HOPS_MAX];
	struct nhgroup key = { .count = count, .hops = sorted }, *group;

	memcpy(sorted, hops, count * sizeof(*hops));
	qsort(sorted, count, sizeof(*sorted), compare_hops);
	if ((group = RB_FIND(set_tree, &sets, &key)) != NULL)
		return group;
	group = xcalloc(1, sizeof(*group));
	group->hops = xcalloc(count, sizeof(*hops));
	memcpy(group->hops, sorted, count * sizeof(*hops));
	group->count = count;
	do
		group->id = ++last_id;
	while (group->id == 0 || RB_INSERT(id_tree, &ids, group) != NULL);
	RB_INSERT(set_tree, &sets, group);
	return group;
}

static void
discard(struct nhgroup *group)
{
	RB_REMOVE(id_tree, &ids, group);
	RB_REMOVE(set_tree, &sets, group);
	free(group->hops);
	free(group);
}

size_t
multipath_group_hops(uint32_t object, const struct kernel_hop **hops)
{
	const struct nhgroup *group = find(object);

	*hops = group != NULL ? group->hops : NULL;
	return group != NULL ? group->count : 0;
}

uint32_t
multipath_group_listed(const struct kernel_hop *hops, size_t count)
{
	struct nhgroup *group = intern(hops, count);

	group->listed = true;
	return group->id;
}

void
multipath_listing_begin(void)
{
	struct nhgroup *group;

	RB_FOREACH(group, id_tree, &ids)
		group->listed = false;
}

uint32_t
kernel_object_group(const struct kernel_nexthop *const *members, size_t count)
{
	struct kernel_hop hops[KERNEL_HOPS_MAX];
	struct nhgroup *group;

	if (count > nitems(hops))
		return 0;
	for (size_t i = 0; i < count; i++)
		hops[i] = members[i]->hop;
	group = intern(hops, count);
	group->requested = true;
	return group->id;
}

void
kernel_object_delete(uint32_t object)
{
	struct nhgroup *group = find(object);

	if (group != NULL)
		discard(group);
}

void
kernel_object_purge(void)
{
	struct nhgroup *group, *next;

	RB_FOREACH_SAFE(group, id_tree, &ids, next)
		if (!group->requested && !group->listed)
			discard(group);
}

void
kernel_object_claim_former(const struct fib_id *fib UNUSED)
{
}

void
kernel_object_release_former(void)
{
}

void
kernel_object_claim(const struct fib_id *fib UNUSED)
{
}

uint32_t
kernel_object_create(const struct kernel_hop *hop UNUSED)
{
	return 0;
}

bool
kernel_object_replace(uint32_t object UNUSED,
    const struct kernel_hop *hop UNUSED)
{
	return false;
}
