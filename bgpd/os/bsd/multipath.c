#include <sys/tree.h>

#include <stdlib.h>
#include <string.h>

#include "bgpd/os/bsd/multipath.h"

struct group {
	RB_ENTRY(group) by_id, by_hops;
	uint32_t id, count;
	bool asked_for; /* as against found in the kernel */
	bool listed;
	struct kernel_hop *hops; /* sorted */
};

static int
compare_ids(const struct group *a, const struct group *b)
{
	return (a->id > b->id) - (a->id < b->id);
}

static int
compare_sets(const struct group *a, const struct group *b)
{
	if (a->count != b->count)
		return a->count < b->count ? -1 : 1;
	return memcmp(a->hops, b->hops, a->count * sizeof(*a->hops));
}

static RB_HEAD(id_tree, group) ids;
static RB_HEAD(set_tree, group) sets;
RB_GENERATE_INTERNAL(id_tree, group, by_id, compare_ids, UNUSED static)
RB_GENERATE_INTERNAL(set_tree, group, by_hops, compare_sets, UNUSED static)

static struct group *
find(uint32_t id)
{
	return RB_FIND(id_tree, &ids, &(struct group){ .id = id });
}

static int
compare_hops(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct kernel_hop));
}

static struct group *
intern(const struct kernel_hop *hops, size_t count)
{
	static uint32_t last_id;
	struct kernel_hop sorted[KERNEL_HOPS_MAX];
	struct group key = { .count = count, .hops = sorted }, *group;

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
discard(struct group *group)
{
	RB_REMOVE(id_tree, &ids, group);
	RB_REMOVE(set_tree, &sets, group);
	free(group->hops);
	free(group);
}

size_t
group_hops(uint32_t object, const struct kernel_hop **hops)
{
	const struct group *group = find(object);

	*hops = group != NULL ? group->hops : NULL;
	return group != NULL ? group->count : 0;
}

uint32_t
group_listed(const struct kernel_hop *hops, size_t count)
{
	struct group *group = intern(hops, count);

	group->listed = true;
	return group->id;
}

void
group_listing_begin(void)
{
	struct group *group;

	RB_FOREACH(group, id_tree, &ids)
		group->listed = false;
}

uint32_t
kernel_object_group(const struct kernel_nexthop *const *members, size_t count)
{
	struct kernel_hop hops[KERNEL_HOPS_MAX];
	struct group *group;

	if (count > nitems(hops))
		return 0;
	for (size_t i = 0; i < count; i++)
		hops[i] = members[i]->hop;
	group = intern(hops, count);
	group->asked_for = true;
	return group->id;
}

void
kernel_object_delete(uint32_t object)
{
	struct group *group = find(object);

	if (group != NULL)
		discard(group);
}

void
kernel_object_tidy(void)
{
	struct group *group, *next;

	RB_FOREACH_SAFE(group, id_tree, &ids, next)
		if (!group->asked_for && !group->listed)
			discard(group);
}

void
kernel_object_claim_former(const struct fib_id *place UNUSED)
{
}

void
kernel_object_release_former(void)
{
}

void
kernel_object_claim(const struct fib_id *place UNUSED)
{
}

uint32_t
kernel_object_create(const struct kernel_hop *hop UNUSED)
{
	return 0;
}

bool
kernel_object_move(uint32_t object UNUSED, const struct kernel_hop *hop UNUSED)
{
	return false;
}
