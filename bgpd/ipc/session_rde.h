/*
 * Messages between the session engine and the route decision engine.
 *
 * A message's id is a session's. The session engine picks it, never 0, and
 * does not use it again until the RDE has answered its MSG_SESSION_DOWN. Either
 * side ignores what comes for a session that it knows to be over.
 *
 * A session that ends gracefully is parked: its routes stay, and it keeps its
 * id until it is up again or down. What the RDE sent before its
 * MSG_SESSION_RESTARTING in answer belongs to the old connection.
 *
 * Bytes flow on credit, both ways: each side reports what it has disposed of,
 * and the other stops while too much is outstanding.
 */
#pragma once

#include "common/control/rib.h"
#include "common/control/rtr.h"
#include "bgpd/config/model/config.h"
#include "bgpd/ipc/ipc.h"

#define SESSION_ID_MAX 65000

/* In MSG_SESSION_RESYNC: the neighbor had not yet sent its whole table. */
#define PATHS_UNKNOWN UINT64_MAX

enum {
	/* Session engine to RDE */
	MSG_SESSION_UP = MSG_SESSION_RDE, /* struct msg_session */
	MSG_SESSION_MOVED,	/* the same again: our side of it has changed */
	MSG_SESSION_RESTARTING, /* uint32_t: the families whose routes stay */
	MSG_SESSION_DOWN,
	MSG_UPDATES, /* whole UPDATEs and RFC 7313's markers, headers checked */
	MSG_REFRESH, /* uint32_t: the negotiated family to send again */
	MSG_WRITTEN, /* no id; struct msg_written... */
	MSG_STATS_REQUEST, /* no id; never a second before the answer */

	/* To an RDE that takes a dead one's place: a session that has lasted.
	 */
	MSG_SESSION_RESYNC, /* struct msg_session; its paths, as a uint64_t */

	MSG_WAIT_OVER, /* no id; the deferral has nobody left to wait for */

	/*
	 * The id of these is a cache's, below RTR_CACHES_MAX. A batch of
	 * records counts from its commit on; another that begins first replaces
	 * it.
	 */
	MSG_RTR_BEGIN,	 /* uint32_t: whether it starts from nothing */
	MSG_RTR_RECORDS, /* struct msg_record... */
	MSG_RTR_COMMIT,	 /* uint32_t: a tag for the answer */
	MSG_RTR_DROP,

	/* RDE to session engine */
	MSG_OUTPUT,	    /* no id; see struct msg_output */
	MSG_REPORTS,	    /* no id; struct msg_report... */
	MSG_SESSION_STOP,   /* struct msg_stop, then the NOTIFICATION's data */
	MSG_SESSION_GONE,   /* the id is free */
	MSG_MALFORMED,	    /* the body of an UPDATE that it has sent */
	MSG_TABLE_COMPLETE, /* during a deferral: all its routes are in */
	MSG_DEFERRAL_OVER,  /* no id; our own restart is complete */
	MSG_RTR_RESULT,	    /* struct msg_rtr_result */
	MSG_STATS, /* no id; struct msg_stats, struct msg_unexported... */
};

struct msg_session {
	struct neighbor_key neighbor; /* as configured: perhaps a template */
	uint16_t unused;
	uint32_t serial; /* tells it from earlier sessions with the same id */
	struct addr remote;
	uint32_t remote_as, local_as;
	uint32_t bgpid;		/* host order */
	uint32_t families;	/* negotiated FAMILY_BIT()s */
	uint32_t ipv6_nexthops; /* those of IPv4 that may have them */
	uint32_t
	    add_path[2]; /* by enum direction: those with path identifiers */
	uint32_t as4;
	uint32_t message_max; /* that may be sent to it */
	uint32_t enhanced_refresh;

	/* Graceful restart */
	uint32_t can_restart; /* both offered it, so both send End-of-RIB */
	uint32_t has_restarted, graceful_notification;
	uint32_t preserved; /* the families in which it went on forwarding */

	/*
	 * Our side, IPv4 then IPv6. For the family that the session does not
	 * run over: local-address, or else an address of the same interface.
	 */
	struct addr local[2];	 /* AF_UNSPEC if none; never link-local */
	struct prefix subnet[2]; /* shared with the neighbor; af 0 if none */
	struct addr link_local; /* only if it is on our link, and we have one */
	uint32_t ifindex;	/* of that link; 0 if it is further away */
};

/* Could the routes of a parked session have come over this one? */
static inline bool
session_continues(const struct msg_session *old, const struct msg_session *s)
{
	return addr_equal(&old->remote, &s->remote) &&
	    old->remote_as == s->remote_as && old->local_as == s->local_as &&
	    old->bgpid == s->bgpid &&
	    old->add_path[INBOUND] == s->add_path[INBOUND];
}

/* Bytes of MSG_OUTPUT that the kernel has taken for one session. */
struct msg_written {
	uint32_t session;
	uint32_t bytes;
};

/*
 * Messages of one type for many sessions, crossing once. After this header come
 * the recipients' ids as uint32_t, the skips, and the messages. Every
 * recipient is sent all of the messages but the stretches that it skips.
 */
struct msg_output {
	uint32_t recipients;
	uint32_t skips;
	uint32_t messages;

	/*
	 * If not 0, the diagnostic attribute's code. A message whose last
	 * attribute is that, non-transitive, ends it with a blank element of
	 * ours, for the session engine to fill in as the message leaves.
	 */
	uint32_t stamp_code;
};

/* For any one session, skips come in order and do not overlap. */
struct msg_skip {
	uint32_t session;
	uint32_t offset, len; /* within the messages */
	uint32_t messages;    /* how many that is */
};

struct msg_report {
	uint32_t session;
	uint32_t consumed; /* bytes of MSG_UPDATES since the last report */
	struct route_stats stats;
};

enum stats_kind {
	STATS_PREFIXES,
	STATS_PATHS,
	STATS_ROUTES,
	STATS_TRAILS,
	STATS_NEXTHOPS,
	STATS_GROUPS,
	STATS_OUTCOMES,
	STATS_PAGES,
	STATS_FLAPS,
	STATS_RPKI,
	STATS_SESSIONS,
	STATS_RULES,
	STATS_PREFIX_SETS,
	STATS_AS_SETS,
	STATS_CONFIGS,
	STATS_KINDS
};

/* What the RDE holds. */
struct msg_stats {
	struct ctl_memory memory[STATS_KINDS];
	uint64_t as_sets;
};

struct msg_unexported {
	uint32_t session;
	uint32_t prefixes; /* that its export groups have yet to look at */
};

struct msg_stop {
	uint8_t code, subcode;
	uint16_t unused;
	uint32_t restart; /* for max-prefix: seconds, or 0 to stay down */
	char reason[192]; /* in plain words */
};

/* A validated ROA payload, or one provider in an ASPA. It has no padding. */
struct rpki_record {
	struct prefix subject; /* set_customer() in an ASPA */
	uint8_t is_aspa;
	union {
		uint8_t max_len;
		uint8_t af; /* as in struct set_entry */
	};
	uint32_t as;
};

enum record_change {
	RECORD_ADD,
	RECORD_REMOVE,	/* of an ASPA: all its providers */
	RECORD_REPLACE, /* the same, but there need be none */
	RECORD_RETIRE,	/* likewise, but none that this batch has added */
};

struct msg_record {
	uint32_t change;
	struct rpki_record record;
};

struct msg_rtr_result {
	uint32_t tag;
	int32_t error; /* enum rtr_error. With one, the batch is not used. */
	struct rtr_counts counts;
};
