#include <sys/mman.h>

#include <unistd.h>

#include "common/wire/update.h"
#include "bgpd/child.h"
#include "bgpd/rde/deferral.h"
#include "bgpd/rde/group.h"
#include "bgpd/rde/heritage.h"
#include "bgpd/rde/marker.h"
#include "bgpd/rde/outcome.h"
#include "bgpd/rde/pathid.h"
#include "bgpd/rde/rde.h"

/* The file is a row of chunks, each after a head that has 1 + its family. */
#define HEAD_BYTES  64
#define BACKLOG_MAX (64 * 1024UL) /* of one neighbor */

struct file {
	uint8_t *bytes;
	size_t size;
	size_t chunk; /* the offset of the one in hand */
	uint32_t record;
};

static bool run(void *);

static struct task task = { .run = run };
static VEC(struct file) files;
static struct marks inherited[FAMILY_COUNT]; /* each is held */
static bool has_any;

static size_t
stride(const struct slab *entries)
{
	return roundup(HEAD_BYTES + slab_chunk_bytes(entries),
	    (size_t)getpagesize());
}

void *
heritage_new_chunk(const struct slab *entries)
{
	static off_t end;
	const struct table *t = tables;
	off_t start = end;
	uint8_t *head;

	while (&t->entries != entries)
		t++;
	end += (off_t)stride(entries);
	if (ftruncate(child_file, end) == -1 ||
	    (head = mmap(NULL, stride(entries), PROT_READ | PROT_WRITE,
		 MAP_SHARED, child_file, start)) == MAP_FAILED)
		fatalx("out of memory");
	*head = 1 + t->family->id;
	return head + HEAD_BYTES;
}

bool
heritage_on_file(struct imsg *msg, void *arg UNUSED)
{
	uint64_t size;
	void *bytes;

	if (!IMSG_GET(msg, &size) || msg->fd == -1)
		return false;
	if (size == 0)
		return true;
	if ((bytes = mmap(NULL, size, PROT_READ, MAP_SHARED, msg->fd, 0)) ==
	    MAP_FAILED)
		fatalx("out of memory");
	VEC_PUSH(&files, (struct file){ bytes, .size = size });
	has_any = true;
	task_wake(&task);
	return true;
}

/* Its writer may have died in the middle of it. */
static bool
is_sound(const struct family *f, const uint8_t *key)
{
	static struct buf wire;
	uint8_t whole[KEY_MAX], back[KEY_MAX];
	struct cursor c;

	if (f->safi <= SAFI_LABELED || f->safi == SAFI_VPN) {
		struct prefix p = key_inner_prefix(f, key);

		return prefix_valid(&p);
	}
	wire.len = 0;
	nlri_put(f, &wire, route_nlri(0, f, key, whole));
	c = cursor_on(buf_span(&wire));
	return nlri_get(f, &c, back) == NLRI_READ &&
	    memcmp(key, back, f->key_size) == 0;
}

static void
inherit(struct table *t, const uint8_t *key)
{
	uint32_t id;

	if (!is_sound(t->family, key) ||
	    marks_has(&inherited[t->family->id], id = table_enter(t, key)))
		return;
	marks_set(&inherited[t->family->id], id);
	table_hold(t, id);
}

/* Says whether it has got to the end. A free record reads as a key of zeros. */
static bool
read_file(struct file *f)
{
	while (f->chunk < f->size) {
		const uint8_t *head = f->bytes + f->chunk;
		struct table *t = &tables[(*head - 1U) % FAMILY_COUNT];
		size_t size = t->entries.size;

		if (*head == 0 || *head > FAMILY_COUNT ||
		    f->size - f->chunk < stride(&t->entries))
			break;
		while (f->record * size < slab_chunk_bytes(&t->entries)) {
			inherit(t,
			    head + HEAD_BYTES + f->record++ * size +
				offsetof(struct entry, key));
			if (task_should_yield())
				return false;
		}
		f->chunk += stride(&t->entries);
		f->record = 0;
	}
	munmap(f->bytes, f->size);
	return true;
}

bool
heritage_is_taken(void)
{
	return files.count == 0;
}

/* Paths with identifiers are left to RFC 7313's markers. */
void
heritage_adopt(struct peer *peer)
{
	FAMILY_FOREACH(f, peer->session.families) {
		struct member *m = &peer->members[f->id];

		peer->stocks[f->id].complete = true;
		if (peer_numbers_paths(peer, f, OUTBOUND)) {
			bool ends = m->awaits_end_of_rib;

			m->awaits_end_of_rib = false;
			marker_begin_refresh(m, f);
			m->awaits_end_of_rib = ends;
		} else {
			m->has_heritage = true;
			m->heritage_next = DEFAULT_ENTRY;
		}
	}
}

static bool
is_sent(const struct member *m, uint32_t id)
{
	struct outcome sent = outcome_open(ledger_get(&m->group->ledger, id));

	return outcome_for(&sent, m->peer) != 0;
}

/* Sends one message at most. */
static void
withdraw_some(struct member *m, const struct table *t)
{
	static struct buf nlri;
	const struct family *f = t->family;
	struct routes routes = { .family = f };
	size_t room = BGP_MESSAGE_MAX - update_overhead(&routes, false) -
	    nlri_max(f);
	struct buf message = { 0 };
	uint8_t whole[KEY_MAX];

	for (nlri.len = 0; nlri.len <= room &&
	     m->heritage_next < t->entries.end && !task_should_yield();
	     m->heritage_next++) {
		uint32_t id = m->heritage_next;

		if (marks_has(&inherited[f->id], id) && !is_sent(m, id))
			nlri_put(f, &nlri,
			    route_nlri(0, f, entry_at(t, id)->key, whole));
	}
	m->has_heritage = m->heritage_next < t->entries.end;
	if (nlri.len == 0)
		return;
	routes.nlri = buf_span(&nlri);
	update_put_withdraw(&message, &routes, (struct span){ 0 });
	marker_send_to(m->peer, &message);
}

static bool
is_ready(const struct member *m)
{
	return m->has_heritage && m->has_table &&
	    m->peer->backlog < BACKLOG_MAX && !channel_is_full(rde.sessions);
}

/* Says whether any is left to do now; and in *awaited, to do later. */
static bool
withdraw(bool *awaited)
{
	struct peer *peer;

	LIST_FOREACH(peer, &sessions, link) {
		FAMILY_FOREACH(f, peer->stopped ? 0 : peer->session.families) {
			struct member *m = &peer->members[f->id];

			while (is_ready(m)) {
				withdraw_some(m, &tables[f->id]);
				if (task_should_yield())
					return true;
			}
			*awaited |= m->has_heritage;
		}
	}
	return false;
}

static bool
let_go(void)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		while (inherited[f].count > 0) {
			table_release(&tables[f], marks_take(&inherited[f]));
			if (task_should_yield())
				return true;
		}
		marks_free(&inherited[f]);
	}
	return has_any = false;
}

static bool
run(void *arg UNUSED)
{
	bool awaited = deferral_is_on() || rde.config == NULL;

	for (; files.count > 0; files.count--)
		if (!read_file(&files.items[files.count - 1]))
			return true;
	return withdraw(&awaited) || (!awaited && let_go());
}

void
heritage_resume(void)
{
	if (has_any)
		task_wake(&task);
}
