/*
 * A peer is the RDE's record of a source of routes: an established session, or
 * one of the local sources, such as `network` statements.
 *
 * A peer is not the same as a neighbor. A neighbor is what the operator
 * configures and what the session engine keeps, whether or not a session is up.
 * A peer is created when a session is established, and outlives that session
 * until the last of its paths has been removed. A neighbor that reconnects
 * meanwhile gets a new peer, so one neighbor can have several. The exception is
 * graceful restart: as GR helper, the RDE keeps the peer for the next session.
 *
 * This module has the record and its lookup. lifecycle/peer_fsm.h takes a peer
 * through its states.
 */
#pragma once

#include <sys/queue.h>

#include "common/log.h"
#include "common/loop.h"
#include "common/wire/family.h"
#include "bgpd/ipc/session_rde.h"
#include "bgpd/rde/attr/page_set.h"
#include "bgpd/rde/rib/advertised.h"

struct instance;

/*
 * These are the ids of the local peers. A session's peer has the session's id.
 */
enum {
	PEER_AGGREGATE = SESSION_ID_MAX + 1,

	/*
	 * If several of the following sources originate the same prefix, only
	 * the path of the one with the highest id is eligible.
	 */
	PEER_KERNEL,
	PEER_CONFIG,
	PEER_BGPCTL,
	PEER_ID_END
};

/* This is a peer's membership of an update subgroup, for one family. */
struct peer_af_out {
	struct peer *peer;
	struct update_subgroup *group; /* NULL if nothing is sent */

	/*
	 * Add this to the subgroup's `adj_rib_out.count` to get the number of
	 * routes that are advertised to this peer.
	 */
	int64_t sent_offset;

	/*
	 * During one time slice of export, this builds the UPDATEs that go to
	 * this peer and not to the rest of its subgroup. At other times it is
	 * NULL.
	 */
	struct update_packer *own_packer;

	/*
	 * Members that are sent the same next hops form a class. This is the
	 * index of the peer's class in the `nexthop_classes` of the subgroup's
	 * packer.
	 */
	uint32_t nexthop_class;

	/*
	 * The `skips` of a next-hop class list the messages that single members
	 * are not sent. This is the index of this member's latest one. It may
	 * be left over from an earlier time slice of export.
	 */
	uint32_t last_skip;

	/* These say that End-of-RIB or EoRR is to follow the pending routes. */
	bool awaits_end_of_rib, awaits_eorr;

	/* This is set once the peer has been sent the whole table. */
	bool has_table;

	/*
	 * For crash recovery, this has a bit for each prefix that is advertised
	 * to either the peer or its subgroup as a whole, but not to both.
	 */
	struct advertised advertised;
};

/*
 * This is the state of a peer's paths in one family. A path that was received
 * in an earlier epoch than the current one is stale; see stale.h.
 */
struct peer_af {
	uint32_t paths, stale; /* counts; `paths` includes the stale ones */

	/* These pages of the family's table have all of the peer's paths. */
	struct page_set pages;

	/*
	 * Stale paths expire at this clock_ms(). It is 0 while no timer runs.
	 */
	uint64_t stale_until;

	uint8_t epoch;

	/*
	 * Each time that the peer's paths are marked stale, a new epoch begins.
	 * This many epochs before the current one may still have paths.
	 */
	uint8_t stale_epochs;

	/* Stale paths from more than this many epochs ago are to be removed. */
	uint8_t kept_epochs;

	bool complete; /* End-of-RIB has been received */
};

/*
 * During selection deferral, this state tells when a peer's table is complete,
 * even if the peer sends no End-of-RIB.
 */
struct resync_state {
	/*
	 * The session was up before the RDE crashed, and the new RDE has sent
	 * the peer a ROUTE-REFRESH.
	 */
	bool resynced;

	/*
	 * These are the families, as FAMILY_BIT()s, in which the peer has sent
	 * BoRR, and those in which it has then sent EoRR (RFC 7313).
	 */
	uint32_t borr_families, eorr_families;

	/*
	 * `expected` is the peer's number of paths before the crash, or
	 * PATHS_UNKNOWN. `max_paths` is the highest number seen since.
	 */
	uint64_t expected, max_paths;

	uint64_t grew_at; /* when `max_paths` last rose, in clock_ms() */
	bool reported;	  /* MSG_TABLE_COMPLETE has been sent */
};

struct peer {
	LIST_ENTRY(peer) link;	   /* in `live_peers` */
	struct instance *instance; /* whose tables have the peer's paths */
	uint64_t serial;	   /* unlike the id, never used again */
	uint16_t id;
	uint16_t next_of_as; /* the next peer with the same AS, or 0 */
	bool ebgp;
	bool stopped;	/* no routes are taken from or sent to the peer */
	bool gr_helper; /* the session is gone, but its routes are kept */
	bool down;	/* the session is gone; its paths are being removed */

	struct peer_af af[FAMILY_COUNT];

	/*
	 * This is when the graceful restart began that made the peer's oldest
	 * stale paths stale, in clock_us(). It is 0 if there has been none.
	 */
	uint64_t gr_began_at;

	struct event *stale_timer; /* NULL unless staletime is running */
	struct resync_state resync;

	struct msg_session session;
	struct neighbor_conf conf;

	struct peer_af_out af_out[FAMILY_COUNT];
	uint32_t nexthop; /* the next hop that is the peer's own address */

	struct route_stats stats;

	/*
	 * This many bytes of the peer's messages have been processed, and the
	 * session engine's flow control has yet to be told.
	 */
	uint32_t consumed;

	/*
	 * The session engine has yet to write this many bytes of our messages
	 * to the peer.
	 */
	size_t backlog;

	/*
	 * The peer is queued to have its counters sent to the session engine.
	 */
	bool report_due;

	struct log_limit log_limit;
};

/* This array has every peer by its id, and NULL where an id is unused. */
extern struct peer *peers[PEER_ID_END];

/* This list has the peers of all sessions, except for those that are `down`. */
extern LIST_HEAD(peer_list, peer) live_peers;

/*
 * Creates the local peers, which are in the default instance. `send_reports` is
 * run soon after each peer_schedule_report().
 */
void peer_init(event_callback_fn send_reports);

/* Creates the peer of a session, and adds it to `live_peers`. */
struct peer *peer_add(struct instance *, uint16_t id,
    const struct msg_session *);

/*
 * Takes a peer out of `live_peers` and out of the lookup by AS. The peer stays
 * allocated until peer_free_if_down().
 */
void peer_unlink(struct peer *);

/*
 * Asks the session engine to end the session with a NOTIFICATION that has this
 * code and data, and marks the peer as stopped. `why` formats the reason for
 * the operator. The call does nothing if the peer is already stopped.
 */
void peer_stop(struct peer *, struct msg_stop, struct span data,
    const char *why, ...) PRINTF_LIKE(4, 5);

/* Ends the session with a Cease because it has exceeded a max-prefix. */
void peer_stop_at_limit(struct peer *, const struct family *, enum direction);

/*
 * Call this when a peer has no paths left. If the peer is down, this frees it
 * and tells the session engine that its id can be used again.
 */
void peer_free_if_down(struct peer *);

/*
 * Queues a peer whose counters have changed, so that they are sent to the
 * session engine. It ignores local peers and those in graceful restart.
 */
void peer_schedule_report(struct peer *);

/*
 * Returns true if any peer is queued to have its counters sent to the session
 * engine.
 */
bool peer_reports_are_due(void);

/*
 * Takes one peer off the queue of peer_schedule_report(), which must not be
 * empty. Returns the peer, or NULL if its session has ended meanwhile.
 */
struct peer *peer_take_report(void);

/*
 * Returns one of the live peers with this remote AS, or NULL. `next_of_as`
 * leads to the others.
 */
struct peer *peer_first_of_as(uint32_t as);

/* Returns true if a bgpctl request's selector matches the peer. */
bool peer_is_selected(const struct peer *, const struct selector *);

/*
 * Returns true if a bgpctl request's selector matches a configured neighbor or
 * template, whether or not that has a session.
 */
bool peer_is_configured(const struct selector *);

/* Logs a warning that names the neighbor. Each peer has its own rate limit. */
void peer_warn(struct peer *, const char *, ...) PRINTF_LIKE(2, 3);

/*
 * Returns the number of the peer's paths that count against the inbound
 * max-prefix. Up to max-prefix stale paths are not counted.
 */
uint64_t peer_max_prefix_count(const struct peer *,
    const struct neighbor_conf *);

/* Returns true if the peer has more paths than the max-prefix of `conf`. */
static inline bool
peer_exceeds_max_prefix(const struct peer *peer,
    const struct neighbor_conf *conf)
{
	return conf->max_prefix != 0 &&
	    peer_max_prefix_count(peer, conf) > conf->max_prefix;
}

/* Returns true for the id of a local source of routes, which has no session. */
static inline bool
peer_is_local(uint16_t id)
{
	return id > SESSION_ID_MAX;
}
