/*
 * A record is stored once, and a cache is a bit for each record. So a batch is
 * a copy of those bits, its commit is a swap, and what has changed for routes
 * is the difference between all caches' bits before and after.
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

#define RECORDS_MAX  4000000 /* from one cache */
#define SUBJECT_SIZE offsetof(struct rpki_record, max_len)

/* Those with one subject form a list, whose first is indexed by that alone. */
struct node {
	struct rpki_record record;
	uint32_t id, previous, next;
};

struct source {
	struct bitmap has, will_have;
	struct bitmap added;	  /* by the batch */
	struct rtr_counts counts; /* of `will_have` */
	struct rtr_counts settled;
	enum rtr_error error; /* in the batch */
	bool open, has_spoken;
};

static bool tidy(void *);

static struct slab nodes;
static struct hash_index firsts, others;
static struct source sources[RTR_CACHES_MAX];
static struct bitmap in_force, changed, doubtful; /* the last may be unused */
static struct task tidier = { .run = tidy };
static uint32_t by_length[2][128 + 1];
static struct rtr_counts stored;
static uint32_t changed_at;

static struct node *
node_at(uint32_t id)
{
	return id != 0 ? slab_at(&nodes, id) : NULL;
}

static struct node *
look_up(const struct hash_index *index, const struct rpki_record *r,
    size_t size)
{
	HASH_INDEX_FOREACH(id, index, hash_bytes(r, size))
		if (memcmp(&node_at(id)->record, r, size) == 0)
			return node_at(id);
	return NULL;
}

static struct node *
find(const struct rpki_record *r)
{
	struct node *first = look_up(&firsts, r, SUBJECT_SIZE);

	if (first == NULL || memcmp(&first->record, r, sizeof(*r)) == 0)
		return first;
	return look_up(&others, r, sizeof(*r));
}

/* With hash_index_insert() or hash_index_remove(). */
static void
file(const struct node *n, void (*how)(struct hash_index *, uint32_t, uint32_t))
{
	if (n->previous == 0)
		how(&firsts, hash_bytes(&n->record, SUBJECT_SIZE), n->id);
	else
		how(&others, hash_bytes(&n->record, sizeof(n->record)), n->id);
}

static void
count(struct rtr_counts *counts, const struct rpki_record *r, int step)
{
	if (r->is_aspa)
		counts->providers += step;
	else if (r->subject.af == AF_INET)
		counts->ipv4 += step;
	else
		counts->ipv6 += step;
	if (counts == &stored && !r->is_aspa)
		by_length[r->subject.af == AF_INET6][r->subject.len] += step;
}

static struct node *
create(const struct rpki_record *r)
{
	struct node *first = look_up(&firsts, r, SUBJECT_SIZE), *n;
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
	file(n, hash_index_insert);
	count(&stored, r, 1);
	return n;
}

static void
destroy(struct node *n)
{
	struct node *next = node_at(n->next);

	file(n, hash_index_remove);
	if (n->previous != 0)
		node_at(n->previous)->next = n->next;
	if (next != NULL) {
		file(next, hash_index_remove);
		next->previous = n->previous;
		file(next, hash_index_insert);
	}
	count(&stored, &n->record, -1);
	slab_free(&nodes, n->id);
}

static bool
is_used(uint32_t id)
{
	for (size_t i = 0; i < RTR_CACHES_MAX; i++)
		if (bitmap_has(&sources[i].will_have, id))
			return true;
	return bitmap_has(&in_force, id);
}

/*
 * The session engine puts an ASPA's customer AS where a ROA has its prefix.
 * Only aspa_record() and revalidate_record() know that.
 */
static struct rpki_record
aspa_record(uint32_t customer, uint32_t provider, unsigned int af)
{
	return (struct rpki_record){ set_customer(customer), true, .af = af,
		provider };
}

static void
revalidate_record(const struct rpki_record *r)
{
	if (r->is_aspa)
		revalidate_customer(load32(r->subject.bytes));
	else
		revalidate_prefix(&r->subject);
}

/* A record is freed only after the routes that it concerned are seen to. */
static bool
tidy(void *arg UNUSED)
{
	while (changed.count + doubtful.count > 0 && !task_should_yield()) {
		uint32_t id;

		if ((id = bitmap_take(&changed)) != 0)
			revalidate_record(&node_at(id)->record);
		else if (!is_used(id = bitmap_take(&doubtful)))
			destroy(node_at(id));
	}
	return changed.count + doubtful.count > 0;
}

static void
begin(struct source *s, bool afresh)
{
	bitmap_add_difference(&doubtful, &s->has, &s->will_have);
	bitmap_free(&s->will_have);
	bitmap_free(&s->added);
	s->counts = (struct rtr_counts){ 0 };
	if (!afresh) {
		bitmap_copy(&s->will_have, &s->has);
		s->counts = s->settled;
	}
	s->error = RTR_NO_ERROR;
	task_wake(&tidier);
}

static void
commit(struct source *s)
{
	struct bitmap before = in_force;

	bitmap_add_difference(&doubtful, &s->has, &s->will_have);
	bitmap_free(&s->has);
	bitmap_copy(&s->has, &s->will_have);
	s->settled = s->counts;
	in_force = (struct bitmap){ 0 };
	for (size_t i = 0; i < RTR_CACHES_MAX; i++)
		bitmap_add(&in_force, &sources[i].has);
	bitmap_add_difference(&changed, &before, &in_force);
	if (changed.count > 0)
		changed_at = clock_seconds();
	bitmap_free(&before);
	task_wake(&tidier);
}

/* Says whether the cache had it. */
static bool
retract(struct source *s, const struct node *n)
{
	if (n == NULL || !bitmap_clear(&s->will_have, n->id))
		return false;
	count(&s->counts, &n->record, -1);
	bitmap_set(&doubtful, n->id);
	task_wake(&tidier);
	return true;
}

static bool
retract_providers(struct source *s, const struct msg_record *m)
{
	const struct rpki_record *r = &m->record;
	bool any = false;

	for (const struct node *n = look_up(&firsts, r, SUBJECT_SIZE);
	     n != NULL; n = node_at(n->next))
		if (n->record.af == r->af &&
		    (m->change != RECORD_RETIRE ||
			!bitmap_has(&s->added, n->id)))
			any |= retract(s, n);
	return any;
}

static enum rtr_error
apply(struct source *s, const struct msg_record *m)
{
	const struct rpki_record *r = &m->record;
	const struct node *n;

	if (m->change != RECORD_ADD)
		return (r->is_aspa ? retract_providers(s, m) :
				     retract(s, find(r))) ||
			m->change != RECORD_REMOVE ?
		    RTR_NO_ERROR :
		    RTR_UNKNOWN_WITHDRAWAL;
	if (s->will_have.count == RECORDS_MAX)
		return RTR_INTERNAL_ERROR;
	if ((n = find(r)) == NULL)
		n = create(r);
	if (bitmap_has(&s->will_have, n->id))
		return r->is_aspa ? RTR_NO_ERROR : RTR_DUPLICATE;
	bitmap_set(&s->will_have, n->id);
	bitmap_set(&s->added, n->id);
	count(&s->counts, r, 1);
	return RTR_NO_ERROR;
}

static bool
take_records(struct source *s, struct cursor *c)
{
	struct msg_record m;

	while (c->left > 0) {
		if (!get_bytes(c, &m, sizeof(m)) ||
		    !prefix_valid(&m.record.subject))
			return false;
		if (s->error == RTR_NO_ERROR)
			s->error = apply(s, &m);
	}
	return true;
}

static void
conclude(struct source *s, uint32_t tag)
{
	struct msg_rtr_result result = { tag, s->error, s->counts };

	s->has_spoken |= s->error == RTR_NO_ERROR;
	if (s->error == RTR_NO_ERROR)
		commit(s);
	else
		begin(s, false);
	channel_send(rde.sessions, MSG_RTR_RESULT, s - sources, &result,
	    sizeof(result));
}

bool
rpki_on_message(struct imsg *msg, void *arg UNUSED)
{
	struct source *s = &sources[msg->id % RTR_CACHES_MAX];
	bool was_open = s->open;
	uint32_t value;

	if (msg->id >= RTR_CACHES_MAX || rde.config == NULL)
		return false;
	if (msg->type == MSG_RTR_RECORDS)
		return was_open && take_records(s, &msg->body);
	if (!IMSG_GET(msg, &value))
		return false;
	if ((s->open = msg->type == MSG_RTR_BEGIN)) {
		begin(s, value != 0);
	} else if (msg->type == MSG_RTR_DROP) {
		begin(s, true);
		commit(s);
	} else if (was_open) {
		conclude(s, value);
	} else {
		return false;
	}
	return true;
}

uint32_t
rpki_records_of(uint32_t cache)
{
	return MAX(sources[cache].has.count, sources[cache].will_have.count);
}

bool
rpki_batch_has_failed(uint32_t cache)
{
	return sources[cache].error != RTR_NO_ERROR;
}

void
rpki_refuse_batch(uint32_t cache)
{
	sources[cache].error = RTR_INTERNAL_ERROR;
}

static const struct rpki_record *
in_force_from(const struct node *n)
{
	while (n != NULL && !bitmap_has(&in_force, n->id))
		n = node_at(n->next);
	return n != NULL ? &n->record : NULL;
}

const struct rpki_record *
rpki_first_roa(const struct prefix *prefix)
{
	return in_force_from(look_up(&firsts,
	    &(struct rpki_record){ .subject = *prefix }, SUBJECT_SIZE));
}

const struct rpki_record *
rpki_next(const struct rpki_record *r)
{
	return in_force_from(node_at(((const struct node *)r)->next));
}

bool
rpki_has_aspa(uint32_t customer, unsigned int af)
{
	struct rpki_record key = aspa_record(customer, 0, AF_UNSPEC);
	const struct rpki_record *r = in_force_from(look_up(&firsts, &key,
	    SUBJECT_SIZE));

	while (r != NULL && r->af != AF_UNSPEC && r->af != af)
		r = rpki_next(r);
	return r != NULL;
}

static bool
is_in_force(struct rpki_record r)
{
	const struct node *n = find(&r);

	return n != NULL && bitmap_has(&in_force, n->id);
}

bool
rpki_has_provider(uint32_t customer, uint32_t provider, unsigned int af)
{
	return is_in_force(aspa_record(customer, provider, AF_UNSPEC)) ||
	    is_in_force(aspa_record(customer, provider, af));
}

bool
rpki_has_length(unsigned int af, unsigned int len)
{
	return by_length[af == AF_INET6][len] > 0;
}

unsigned int
rpki_sources(void)
{
	unsigned int count = 0;

	for (size_t i = 0; i < RTR_CACHES_MAX; i++)
		count += sources[i].has_spoken;
	return count;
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
	return slab_bytes(&nodes) + hash_index_bytes(&firsts) +
	    hash_index_bytes(&others);
}

bool
rpki_is_settled(void)
{
	return changed.count == 0 && revalidate_is_settled();
}
