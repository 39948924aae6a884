/*
 * Where routes come from: an established session, or one of our own
 * sources of networks. A peer outlives its session until the last of its paths
 * has been swept, and a neighbor that comes back meanwhile is another peer,
 * unless it was parked for a graceful restart.
 */
#pragma once

#include <sys/queue.h>

#include "common/log.h"
#include "common/loop.h"
#include "common/wire/family.h"
#include "bgpd/ipc/session_rde.h"
#include "bgpd/rde/rib/advertised.h"

struct instance;

enum {
	PEER_AGGREGATE = SESSION_ID_MAX + 1,

	/* For one prefix, a later one of these replaces an earlier one. */
	PEER_KERNEL,
	PEER_CONFIG,
	PEER_BGPCTL,
	PEER_ID_END
};

/* A peer's place in an export group, for one family. */
struct peer_af_out {
	struct peer *peer;
	struct update_subgroup *group; /* NULL if nothing is sent */
	int64_t sent_offset;	 /* its count of prefixes less the group's */
	struct packer *personal; /* while a slice has messages for it alone */
	uint32_t nexthop_class;	 /* its index in the group's packer */
	uint32_t last_skip; /* in that outlet, perhaps of an earlier slice */
	bool awaits_end_of_rib, awaits_end_of_refresh;

	bool has_table; /* it has been sent the whole table once */
	struct advertised advertised; /* where it differs from its group */
};

/* A peer's paths in one table. Those of an earlier epoch are stale. */
struct peer_af {
	uint32_t paths, stale;
	uint64_t stale_until; /* in clock_ms(); 0 while no time is set */
	uint8_t epoch;
	uint8_t stale_epochs; /* how many earlier epochs may have paths */
	uint8_t kept_epochs;  /* how many of those are not being swept */
	bool complete;	      /* End-of-RIB has come */
};

/* How its table is coming, while we defer and it sends no End-of-RIB. */
struct resync_state {
	bool resynced; /* it is from before a crash, and was asked for a refresh
			*/
	uint32_t begun,
	    refreshed;		 /* the families in which it has marked each */
	uint64_t expected, most; /* paths */
	uint64_t grew_at;	 /* in clock_ms() */
	bool reported;		 /* to the session engine, as complete */
};

struct peer {
	LIST_ENTRY(peer) link;
	struct instance *instance; /* whose tables have its paths */
	uint64_t serial;	   /* unlike the id, never used again */
	uint16_t id;
	uint16_t next_of_as; /* sessions with the same AS form a chain */
	bool ebgp;
	bool stopped;	/* nothing more is taken from it or sent to it */
	bool gr_helper; /* it has no session, but its routes still count */
	bool down;	/* the session engine has said so too */

	struct peer_af af[FAMILY_COUNT];
	uint64_t gr_began_at;	   /* in clock_us(): when its oldest stale paths
				    became      so */
	struct event *stale_timer; /* or NULL */
	struct resync_state arrival;

	struct msg_session session;
	struct neighbor_conf conf;

	struct peer_af_out members[FAMILY_COUNT];
	uint32_t nexthop; /* its own address */

	struct route_stats stats;
	uint32_t consumed; /* bytes of input that are not yet reported */
	size_t backlog;	   /* bytes of output that are not yet written */
	bool report_due;
	struct log_limit log_limit;
};

extern struct peer *peers[PEER_ID_END];
extern LIST_HEAD(peer_list, peer) sessions; /* those that are not down */

/*
 * Creates the local peers, which are in the default instance. `send_reports` is
 * run soon after each peer_report().
 */
void peer_init(event_callback_fn send_reports);

/* Creates the record of a session, and adds it to `sessions`. */
struct peer *peer_add(struct instance *, uint16_t id,
    const struct msg_session *);

/* Takes the peer out of `sessions`. Its record lasts until peer_emptied(). */
void peer_unlink(struct peer *);

/* Has the session engine end the session with this NOTIFICATION. */
void peer_stop(struct peer *, struct msg_stop, struct span data,
    const char *why, ...) PRINTF_LIKE(4, 5);
void peer_stop_at_limit(struct peer *, const struct family *, enum direction);

/* Its last path has gone. This frees a peer that is down. */
void peer_emptied(struct peer *);

/* Its counters have changed. */
void peer_report(struct peer *);
bool peer_reports_are_due(void);

/*
 * Takes one report off the queue, which must not be empty. Returns its peer, or
 * NULL if the session has ended meanwhile.
 */
struct peer *peer_take_report(void);

/* With `next_of_as`, every session with that AS. */
struct peer *peer_first_of_as(uint32_t as);

/* For bgpctl: is it one of those asked for; could any neighbor be? */
bool peer_is_selected(const struct peer *, const struct selector *);
bool peer_is_configured(const struct selector *);

/* A warning about the peer, within its ration. */
void peer_warn(struct peer *, const char *, ...) PRINTF_LIKE(2, 3);

/* The paths that count against a max-prefix. As many again may be stale. */
uint64_t peer_load(const struct peer *, const struct neighbor_conf *);

static inline bool
peer_exceeds(const struct peer *peer, const struct neighbor_conf *conf)
{
	return conf->max_prefix != 0 &&
	    peer_load(peer, conf) > conf->max_prefix;
}

static inline bool
peer_is_local(uint16_t id)
{
	return id > SESSION_ID_MAX;
}
