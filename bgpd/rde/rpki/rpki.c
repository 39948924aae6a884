/*
 * Each record is stored once, however many RPKI caches have sent it, and has an
 * id. The data of one cache is a bitmap of those ids. A batch works on a copy
 * of the bitmap, which replaces the original at the commit, so routes never see
 * half a batch. The routes to validate again follow from the difference between
 * the union of all bitmaps before and after the commit.
 */
#include "common/bitmap.h"
#include "common/clock.h"
#include "common/hash.h"
#include "common/hash_index.h"
#include "common/loop.h"
#include "common/slab.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/rpki/revalidate.h"
#include "bgpd/rde/rpki/rpki.h"

/*
 * One RPKI cache may have this many records (ROAs and ASPA providers). A batch
 * of RTR changes that adds more fails.
 */
#define RECORDS_MAX 4000000

/*
 * A record's subject, which is a ROA's prefix or an ASPA's customer AS, is
 * identified by this many bytes at the start of the record.
 */
#define SUBJECT_SIZE offsetof(struct rpki_record, max_len)

/*
 * A node stores one record. The nodes that have the same subject form a doubly
 * linked list, in which id 0 marks the ends.
 */
struct node {
	struct rpki_record record;
	uint32_t id, previous, next;
};

/*
 * Holds the records of one RPKI cache, as sets of node ids. The cache's changes
 * come in batches, each of which takes effect only when it is committed.
 */
struct rpki_cache {
	struct bitmap committed; /* its records at the last commit */
	struct bitmap pending;	 /* its records after the next commit */
	struct bitmap added;	 /* those announced in the latest batch */
	struct rtr_counts pending_counts;
	struct rtr_counts committed_counts;
	enum rtr_error error; /* the first in the latest batch */
	bool batch_open;
};

static bool process_changes(void *);

static struct slab nodes;

/*
 * Given a ROA's prefix or an ASPA's customer AS, finds the first node in the
 * list of records for it.
 */
static struct hash_index head_index;

/*
 * Finds the nodes that `head_index` does not have, by hashing the whole record.
 */
static struct hash_index tail_index;

static struct rpki_cache caches[RTR_CACHES_MAX];

/* This is the union of all caches' committed records. */
static struct bitmap in_force;

/*
 * These records have entered or left `in_force`, and have yet to be reported to
 * revalidate.c.
 */
static struct bitmap changed;

/* These records were dropped by a cache, and are freed if no other has them. */
static struct bitmap maybe_unused;

static struct task change_task = { .run = process_changes };

/* Counts the stored ROAs by family (IPv4, IPv6) and prefix length. */
static uint32_t roas_by_length[2][128 + 1];

/* Counts all stored records, including those not yet committed or freed. */
static struct rtr_counts stored;

/* This is clock_seconds() at the last change of `in_force`. */
static uint32_t changed_at;

static struct node *
node_at(uint32_t id)
{
	return id != 0 ? slab_at(&nodes, id) : NULL;
}

/* Compares two records' first `size` bytes. Unused bytes are always zero. */
static bool
starts_alike(const struct rpki_record *a, const struct rpki_record *b,
    size_t size)
{
	return memcmp(a, b, size) == 0;
}

/* Returns the node in the index whose first `size` bytes equal the record's. */
static struct node *
look_up(const struct hash_index *index, const struct rpki_record *r,
    size_t size)
{
	HASH_INDEX_FOREACH(id, index, hash_bytes(r, size))
		if (starts_alike(&node_at(id)->record, r, size))
			return node_at(id);
	return NULL;
}

/* Returns the node that stores exactly this record, or NULL. */
static struct node *
find_node(const struct rpki_record *r)
{
	struct node *first = look_up(&head_index, r, SUBJECT_SIZE);

	if (first == NULL || starts_alike(&first->record, r, sizeof(*r)))
		return first;
	return look_up(&tail_index, r, sizeof(*r));
}

/*
 * Applies hash_index_insert() or hash_index_remove() to the node: in
 * `head_index` if it is the first for its prefix or customer AS, and otherwise
 * in `tail_index`.
 */
static void
update_index(const struct node *n,
    void (*operation)(struct hash_index *, uint32_t, uint32_t))
{
	if (n->previous == 0)
		operation(&head_index, hash_bytes(&n->record, SUBJECT_SIZE),
		    n->id);
	else
		operation(&tail_index,
		    hash_bytes(&n->record, sizeof(n->record)), n->id);
}

/* Adds `step`, which is 1 or -1, to the counter for the record's kind. */
static void
adjust_counts(struct rtr_counts *counts, const struct rpki_record *r, int step)
{
	if (r->is_aspa)
		counts->providers += step;
	else if (r->prefix.af == AF_INET)
		counts->ipv4 += step;
	else
		counts->ipv6 += step;
	if (counts == &stored && !r->is_aspa)
		roas_by_length[r->prefix.af == AF_INET6][r->prefix.len] += step;
}

/*
 * Stores a new record. It goes second in the list for its prefix or customer
 * AS, so that `head_index` need not change.
 */
static struct node *
create_node(const struct rpki_record *r)
{
	struct node *first = look_up(&head_index, r, SUBJECT_SIZE), *n;
	uint32_t id;

	if (nodes.size == 0)
		slab_init(&nodes, sizeof(*n));
	n = node_at(id = slab_alloc(&nodes));
	*n = (struct node){ *r, .id = id };
	if (first != NULL) {
		n->previous = first->id;
		if ((n->next = first->next) != 0)
			node_at(n->next)->previous = id;
		first->next = id;
	}
	update_index(n, hash_index_insert);
	adjust_counts(&stored, r, 1);
	return n;
}

static void
destroy_node(struct node *n)
{
	struct node *next = node_at(n->next);

	update_index(n, hash_index_remove);
	if (n->previous != 0)
		node_at(n->previous)->next = n->next;
	if (next != NULL) {
		update_index(next, hash_index_remove);
		next->previous = n->previous;
		update_index(next, hash_index_insert);
	}
	adjust_counts(&stored, &n->record, -1);
	slab_free(&nodes, n->id);
}

/* Returns true if any cache has the record, whether committed or not. */
static bool
is_used(uint32_t id)
{
	for (size_t i = 0; i < RTR_CACHES_MAX; i++)
		if (bitmap_has(&caches[i].pending, id))
			return true;
	return bitmap_has(&in_force, id);
}

static void
revalidate_record(const struct rpki_record *r)
{
	if (r->is_aspa)
		revalidate_customer(load32(r->customer));
	else
		revalidate_prefix(&r->prefix);
}

/*
 * Reports changed records to revalidate.c, and then frees unused records, for
 * one time slice. The order matters, because a report reads the record. Returns
 * true if work is left.
 */
static bool
process_changes(void *arg UNUSED)
{
	while (changed.count + maybe_unused.count > 0 && !task_should_yield()) {
		uint32_t id;

		if ((id = bitmap_take(&changed)) != 0)
			revalidate_record(&node_at(id)->record);
		else if (!is_used(id = bitmap_take(&maybe_unused)))
			destroy_node(node_at(id));
	}
	return changed.count + maybe_unused.count > 0;
}

/*
 * Discards any uncommitted changes of the cache. The new batch starts empty, as
 * after an RTR Reset Query, or else from the cache's committed records.
 */
static void
begin_batch(struct rpki_cache *cache, bool from_empty)
{
	bitmap_add_difference(&maybe_unused, &cache->committed,
	    &cache->pending);
	bitmap_free(&cache->pending);
	bitmap_free(&cache->added);
	cache->pending_counts = (struct rtr_counts){ 0 };
	if (!from_empty) {
		bitmap_copy(&cache->pending, &cache->committed);
		cache->pending_counts = cache->committed_counts;
	}
	cache->error = RTR_NO_ERROR;
	task_wake(&change_task);
}

/* Puts the cache's batch in force, and notes which records have changed. */
static void
commit_batch(struct rpki_cache *cache)
{
	struct bitmap before = in_force;

	bitmap_add_difference(&maybe_unused, &cache->committed,
	    &cache->pending);
	bitmap_free(&cache->committed);
	bitmap_copy(&cache->committed, &cache->pending);
	cache->committed_counts = cache->pending_counts;
	in_force = (struct bitmap){ 0 };
	for (size_t i = 0; i < RTR_CACHES_MAX; i++)
		bitmap_add(&in_force, &caches[i].committed);
	bitmap_add_difference(&changed, &before, &in_force);
	if (changed.count > 0)
		changed_at = clock_seconds();
	bitmap_free(&before);
	task_wake(&change_task);
}

/*
 * Removes a record from the cache's `pending` set. Returns false if it was not
 * there.
 */
static bool
withdraw_record(struct rpki_cache *cache, const struct node *n)
{
	if (n == NULL || !bitmap_clear(&cache->pending, n->id))
		return false;
	adjust_counts(&cache->pending_counts, &n->record, -1);
	bitmap_set(&maybe_unused, n->id);
	task_wake(&change_task);
	return true;
}

/*
 * Removes the ASPA providers of the message's customer AS and address family
 * from the cache's `pending` set. RECORD_RETIRE keeps those that were announced
 * in the present batch. Returns true if any was removed.
 */
static bool
withdraw_providers(struct rpki_cache *cache, const struct msg_record *m)
{
	const struct rpki_record *r = &m->record;
	bool any = false;

	for (const struct node *n = look_up(&head_index, r, SUBJECT_SIZE);
	     n != NULL; n = node_at(n->next))
		if (n->record.af == r->af &&
		    (m->change != RECORD_RETIRE ||
			!bitmap_has(&cache->added, n->id)))
			any |= withdraw_record(cache, n);
	return any;
}

/*
 * Applies one announcement or withdrawal to the cache's `pending` set. Returns
 * the RTR error (RFC 8210 section 12) that it causes, or RTR_NO_ERROR.
 */
static enum rtr_error
apply_record(struct rpki_cache *cache, const struct msg_record *m)
{
	const struct rpki_record *r = &m->record;
	const struct node *n;

	if (m->change != RECORD_ADD)
		return (r->is_aspa ? withdraw_providers(cache, m) :
				     withdraw_record(cache, find_node(r))) ||
			m->change != RECORD_REMOVE ?
		    RTR_NO_ERROR :
		    RTR_UNKNOWN_WITHDRAWAL;
	if (cache->pending.count == RECORDS_MAX)
		return RTR_INTERNAL_ERROR;
	if ((n = find_node(r)) == NULL)
		n = create_node(r);
	if (bitmap_has(&cache->pending, n->id))
		return r->is_aspa ? RTR_NO_ERROR : RTR_DUPLICATE;
	bitmap_set(&cache->pending, n->id);
	bitmap_set(&cache->added, n->id);
	adjust_counts(&cache->pending_counts, r, 1);
	return RTR_NO_ERROR;
}

/*
 * Applies the body of a MSG_RTR_RECORDS. After an RTR error, the records are
 * only checked for form. Returns false if the message is malformed.
 */
static bool
apply_records(struct rpki_cache *cache, struct cursor *c)
{
	struct msg_record m;

	while (c->left > 0) {
		if (!get_bytes(c, &m, sizeof(m)) ||
		    (!m.record.is_aspa && !prefix_valid(&m.record.prefix)))
			return false;
		if (cache->error == RTR_NO_ERROR)
			cache->error = apply_record(cache, &m);
	}
	return true;
}

/*
 * Commits the batch, or discards it if it had an error, and sends the result to
 * the session engine.
 */
static void
finish_batch(struct rpki_cache *cache, uint32_t tag)
{
	struct msg_rtr_result result = { tag, cache->error,
		cache->pending_counts };

	if (cache->error == RTR_NO_ERROR)
		commit_batch(cache);
	else
		begin_batch(cache, false);
	channel_send(rde.sessions, MSG_RTR_RESULT, cache - caches, &result,
	    sizeof(result));
}

bool
rpki_on_message(struct imsg *msg, void *arg UNUSED)
{
	struct rpki_cache *cache = &caches[msg->id % RTR_CACHES_MAX];
	bool was_open = cache->batch_open;
	uint32_t value;

	if (msg->id >= RTR_CACHES_MAX || rde.config == NULL)
		return false;
	if (msg->type == MSG_RTR_RECORDS)
		return was_open && apply_records(cache, &msg->body);
	if (!IMSG_GET(msg, &value))
		return false;
	if ((cache->batch_open = msg->type == MSG_RTR_BEGIN)) {
		begin_batch(cache, value != 0);
	} else if (msg->type == MSG_RTR_DROP) {
		begin_batch(cache, true);
		commit_batch(cache);
	} else if (was_open) {
		finish_batch(cache, value);
	} else {
		return false;
	}
	return true;
}

uint32_t
rpki_cache_record_count(uint32_t cache_id)
{
	return MAX(caches[cache_id].committed.count,
	    caches[cache_id].pending.count);
}

bool
rpki_batch_has_failed(uint32_t cache_id)
{
	return caches[cache_id].error != RTR_NO_ERROR;
}

void
rpki_refuse_batch(uint32_t cache_id)
{
	caches[cache_id].error = RTR_INTERNAL_ERROR;
}

/*
 * Returns the first record that some cache has committed, starting at `n` and
 * following `next`. Returns NULL if there is none.
 */
static const struct rpki_record *
first_in_force(const struct node *n)
{
	while (n != NULL && !bitmap_has(&in_force, n->id))
		n = node_at(n->next);
	return n != NULL ? &n->record : NULL;
}

const struct rpki_record *
rpki_first_roa(const struct prefix *prefix)
{
	return first_in_force(look_up(&head_index,
	    &(struct rpki_record){ .prefix = *prefix }, SUBJECT_SIZE));
}

const struct rpki_record *
rpki_next_record(const struct rpki_record *r)
{
	return first_in_force(node_at(((const struct node *)r)->next));
}

bool
rpki_has_aspa(uint32_t customer, unsigned int af)
{
	struct rpki_record key = rpki_aspa_record(customer, 0, AF_UNSPEC);
	const struct rpki_record *r = first_in_force(look_up(&head_index, &key,
	    SUBJECT_SIZE));

	while (r != NULL && r->af != AF_UNSPEC && r->af != af)
		r = rpki_next_record(r);
	return r != NULL;
}

static bool
is_in_force(struct rpki_record r)
{
	const struct node *n = find_node(&r);

	return n != NULL && bitmap_has(&in_force, n->id);
}

bool
rpki_has_provider(uint32_t customer, uint32_t provider, unsigned int af)
{
	return is_in_force(rpki_aspa_record(customer, provider, AF_UNSPEC)) ||
	    is_in_force(rpki_aspa_record(customer, provider, af));
}

bool
rpki_has_roa_of_length(unsigned int af, unsigned int len)
{
	return roas_by_length[af == AF_INET6][len] > 0;
}

struct rtr_counts
rpki_counts(void)
{
	return stored;
}

uint32_t
rpki_age(void)
{
	return clock_seconds() - changed_at;
}

size_t
rpki_bytes(void)
{
	return slab_bytes(&nodes) + hash_index_bytes(&head_index) +
	    hash_index_bytes(&tail_index);
}

bool
rpki_is_idle(void)
{
	return changed.count == 0 && revalidate_is_idle();
}
