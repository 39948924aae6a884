#include <stdlib.h>
#include <string.h>

#include "common/wire/update.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/export/eor_out.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/lifecycle/crash_withdraw.h"
#include "bgpd/rde/lifecycle/selection_deferral.h"
#include "bgpd/rde/rib/adjout_entry.h"
#include "bgpd/rde/rib/crash_file.h"
#include "bgpd/rde/rib/pathid.h"

/*
 * Withdrawals pause while a neighbor has this many bytes of unwritten output.
 */
#define BACKLOG_MAX (64 * 1024UL)

/*
 * Indexes the pages of the bitmaps in which a dead RDE recorded the prefixes
 * sent to one update subgroup or to one of its members.
 */
struct old_bitmaps {
	VEC(const struct advertised_page *) pages[ADVERTISED_BITMAPS];
};

/* Describes one family of one session, as a dead RDE left it. */
struct old_member {
	struct advertised_owner stored;

	/*
	 * This is the id of the `stored` record in the crash file. The
	 * session's bitmap pages name it as their owner.
	 */
	uint32_t owner;

	/* This is the dead RDE's id of the next RIB entry to examine. */
	uint32_t next_entry;
};

/*
 * Holds the progress through one dead RDE's crash file. There are several if an
 * RDE crashed before it had finished the withdrawals of its predecessor.
 */
struct dead_rde {
	struct crash_file file;
	uint32_t owners_read, pages_read;
	VEC(struct old_bitmaps) by_owner;

	/* These sessions, one per family, may still need withdrawals. */
	VEC(struct old_member) members;

	/*
	 * This maps an entry's id in the dead RDE to the id at which its prefix
	 * was last found in this RDE.
	 */
	VEC(uint32_t) new_ids[FAMILY_COUNT];
};

static bool run(void *);

static struct task task = { .run = run };
static VEC(struct dead_rde) dead;

/* This is true until the parent is told that it may close the crash files. */
static bool holds_files;

bool
crash_withdraw_on_file(struct imsg *msg, void *arg UNUSED)
{
	uint64_t size;

	if (!IMSG_GET(msg, &size) || msg->fd == -1)
		return false;
	if (size > 0) {
		size_t n = VEC_PUSH(&dead, (struct dead_rde){ 0 });

		crash_file_open(&dead.items[n].file, msg->fd, size);
	}
	holds_files = true;
	eor_watch_table_sent(crash_withdraw_resume);
	task_wake(&task);
	return true;
}

/*
 * The crash file does not record ADD-PATH path identifiers. A family that sends
 * them gets a BoRR instead, if the neighbor supports that, so that the neighbor
 * itself removes the old paths at the EoRR (RFC 7313).
 */
void
crash_withdraw_adopt(struct peer *peer)
{
	FAMILY_FOREACH(f, peer->session.families) {
		struct peer_af_out *m = &peer->af_out[f->id];
		bool awaited_end_of_rib = m->awaits_end_of_rib;

		peer->af[f->id].complete = true;
		if (!peer_has_addpath(peer, f, OUTBOUND))
			continue;
		m->awaits_end_of_rib = false;
		eor_send_borr(m, f);
		m->awaits_end_of_rib = awaited_end_of_rib;
	}
}

/*
 * Enters a bitmap page of the crash file in `d->by_owner`, unless the page is
 * damaged or free.
 */
static void
index_page(struct dead_rde *d, const struct advertised_page *page)
{
	struct old_bitmaps *bitmaps;

	if (crash_file_record(&d->file, CRASH_FILE_OWNERS, page->owner) ==
		NULL ||
	    page->bitmap >= ADVERTISED_BITMAPS ||
	    page->number >= d->file.size / ADVERTISED_PAGE_BITS)
		return;
	bitmaps = VEC_REACH(&d->by_owner, page->owner);
	*VEC_REACH(&bitmaps->pages[page->bitmap], page->number) = page;
}

/*
 * Fills `d->members` and `d->by_owner` from the crash file's records of which
 * prefixes each neighbor was sent. Returns true when that is finished, or false
 * if the task must yield first.
 */
static bool
read_bitmaps(struct dead_rde *d)
{
	const struct advertised_owner *owner;
	const struct advertised_page *page;

	while ((owner = crash_file_record(&d->file, CRASH_FILE_OWNERS,
		    d->owners_read + 1)) != NULL) {
		d->owners_read++;
		if (owner->group != 0 && owner->family < FAMILY_COUNT &&
		    owner->session <= SESSION_ID_MAX)
			VEC_PUSH(&d->members,
			    (struct old_member){ *owner, d->owners_read, 1 });
		if (task_should_yield())
			return false;
	}
	while ((page = crash_file_record(&d->file, CRASH_FILE_PAGES,
		    d->pages_read + 1)) != NULL) {
		d->pages_read++;
		index_page(d, page);
		if (task_should_yield())
			return false;
	}
	return true;
}

/*
 * Returns the 64-bit word that has the RIB entry's bit, from a bitmap in the
 * crash file. `owner` is the id of an update subgroup's or a member's record
 * there. A missing page reads as 0.
 */
static uint64_t
old_word(const struct dead_rde *d, uint32_t owner,
    enum advertised_bitmap bitmap, uint32_t entry)
{
	uint32_t number = entry / ADVERTISED_PAGE_BITS;
	const struct advertised_page *page = NULL;

	if (owner < d->by_owner.count &&
	    number < d->by_owner.items[owner].pages[bitmap].count)
		page = d->by_owner.items[owner].pages[bitmap].items[number];
	return page != NULL ? page->words[entry % ADVERTISED_PAGE_BITS / 64] :
			      0;
}

/*
 * Returns a bit for each RIB entry that the dead RDE may have advertised to the
 * neighbor. Bit 0 is for `old->next_entry`, and the higher bits are for the
 * following ids, up to the next multiple of 64.
 */
static uint64_t
next_advertised(const struct dead_rde *d, const struct old_member *old)
{
	uint32_t group = old->stored.group, entry = old->next_entry;
	uint64_t sent = old_word(d, group, ADVERTISED_SENT, entry) ^
	    old_word(d, old->owner, ADVERTISED_SENT, entry);

	return (sent | old_word(d, group, ADVERTISED_UNFLUSHED, entry)) >>
	    entry % 64;
}

/*
 * Returns true if a key from the crash file makes a valid NLRI. The dead RDE
 * may have corrupted its memory, and a malformed NLRI would reset the session.
 */
static bool
is_valid_key(const struct family *f, const uint8_t *key)
{
	static struct buf wire;
	uint8_t whole[KEY_MAX], back[KEY_MAX];
	struct cursor c;

	if (f->safi <= SAFI_LABELED || f->safi == SAFI_VPN) {
		struct prefix p = key_inner_prefix(f, key);

		return prefix_valid(&p);
	}
	wire.len = 0;
	nlri_put(f, &wire, attrset_nlri(0, f, key, whole));
	c = cursor_on(buf_span(&wire));
	return nlri_get(f, &c, back) == NLRI_READ &&
	    memcmp(key, back, f->key_size) == 0;
}

/* Returns true if the neighbor's Adj-RIB-Out has a route for RIB entry `id`. */
static bool
has_route(const struct peer_af_out *m, uint32_t id)
{
	struct adjout_entry sent =
	    adjout_unpack(adj_rib_out_get(&m->group->adj_rib_out, id));

	return adjout_for(&sent, m->peer) != 0;
}

/*
 * Returns true if this RDE has announced the key's prefix to the neighbor.
 * `*id` caches the id of the prefix's RIB entry, which saves a lookup for most
 * later neighbors.
 */
static bool
is_announced(const struct peer_af_out *m, const uint8_t *key, uint32_t *id)
{
	const struct rib_table *t = m->group->group_key.table;

	if (has_route(m, *id) &&
	    memcmp(entry_at(t, *id)->key, key, t->family->key_size) == 0)
		return true;
	return has_route(m, *id = rib_find(t, key));
}

static bool
is_done(const struct dead_rde *d, const struct old_member *old)
{
	return old->next_entry >= d->file.slabs[old->stored.family].end;
}

/*
 * Sends the neighbor at most one UPDATE, which withdraws the next prefixes that
 * the dead RDE had advertised and this RDE has not.
 */
static void
withdraw_some(struct dead_rde *d, struct old_member *old, struct peer_af_out *m)
{
	static struct buf nlri;
	const struct family *f = &families[old->stored.family];
	struct routes routes = { .family = f };
	size_t room = BGP_MESSAGE_MAX - update_overhead(&routes, false) -
	    nlri_max(f);
	struct buf message = { 0 };
	uint8_t whole[KEY_MAX];

	for (nlri.len = 0;
	     nlri.len <= room && !is_done(d, old) && !task_should_yield();) {
		uint64_t bits = next_advertised(d, old);
		uint32_t id = old->next_entry;
		const struct rib_entry *e = crash_file_record(&d->file, f->id,
		    id);

		old->next_entry += bits != 0 ? 1 : 64 - id % 64;
		if ((bits & 1) &&
		    !is_announced(m, e->key,
			VEC_REACH(&d->new_ids[f->id], id)) &&
		    is_valid_key(f, e->key))
			nlri_put(f, &nlri, attrset_nlri(0, f, e->key, whole));
	}
	if (nlri.len == 0)
		return;
	routes.nlri = buf_span(&nlri);
	update_put_withdraw(&message, &routes, (struct span){ 0 });
	export_send_to_peer(m->peer, &message);
}

/*
 * Returns this RDE's export state for the session and family that `old`
 * describes. Returns NULL if the session has ended or the family is not
 * exported to it.
 */
static struct peer_af_out *
find_member(const struct old_member *old)
{
	struct peer *peer = peers[old->stored.session];

	if (peer == NULL || peer->stopped ||
	    peer->session.serial != old->stored.serial ||
	    peer->af_out[old->stored.family].group == NULL)
		return NULL;
	return &peer->af_out[old->stored.family];
}

/*
 * Returns true if this RDE has sent the neighbor its whole table, and there is
 * room for more output.
 */
static bool
is_ready(const struct peer_af_out *m)
{
	return m->has_table && m->peer->backlog < BACKLOG_MAX &&
	    !channel_is_full(rde.sessions);
}

/*
 * Sends withdrawals for the dead RDE's routes to each neighbor that passes
 * is_ready(). Returns false if the task must yield first.
 */
static bool
withdraw(struct dead_rde *d)
{
	for (size_t i = d->members.count; i-- > 0;) {
		struct old_member *old = &d->members.items[i];
		struct peer_af_out *m = find_member(old);

		while (m != NULL && is_ready(m) && !is_done(d, old)) {
			withdraw_some(d, old, m);
			if (task_should_yield())
				return false;
		}
		if (m == NULL || is_done(d, old))
			VEC_SWAP_OUT(&d->members, i);
	}
	return true;
}

static void
release(struct dead_rde *d)
{
	VEC_FOREACH(bitmaps, &d->by_owner)
		for (int bitmap = 0; bitmap < ADVERTISED_BITMAPS; bitmap++)
			VEC_FREE(&bitmaps->pages[bitmap]);
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		VEC_FREE(&d->new_ids[f]);
	VEC_FREE(&d->by_owner);
	VEC_FREE(&d->members);
	crash_file_close(&d->file);
}

static bool
run(void *arg UNUSED)
{
	VEC_FOREACH(d, &dead)
		if (!read_bitmaps(d))
			return true;
	if (rde.config == NULL || selection_deferral_is_active())
		return false;
	for (size_t i = dead.count; i-- > 0;) {
		if (!withdraw(&dead.items[i]))
			return true;
		if (dead.items[i].members.count == 0) {
			release(&dead.items[i]);
			VEC_SWAP_OUT(&dead, i);
		}
	}

	/*
	 * If this RDE crashes too, its successor needs the crash files until
	 * the last withdrawal has left this process.
	 */
	if (dead.count == 0 && channel_backlog(rde.sessions) == 0) {
		channel_send(rde.parent, MSG_CRASH_FILES_DONE, 0, NULL, 0);
		holds_files = false;
	}
	return false;
}

void
crash_withdraw_resume(void)
{
	if (holds_files)
		task_wake(&task);
}
