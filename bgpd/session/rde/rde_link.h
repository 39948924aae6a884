/* The link to the RDE: sessions, their UPDATEs, and credit both ways. */
#pragma once

#include "bgpd/ipc/session_rde.h"
#include "bgpd/session/io/conn.h"

/* An established session. It is part of its neighbor, and zero while down. */
struct relay_session {
	uint32_t id;
	struct conn *conn;
	struct route_stats stats; /* as last reported */
	size_t unconsumed;	  /* of what it sent, at the RDE */
	uint32_t unexported;	  /* prefixes, at the last census */

	/* Private */
	bool paused;
	bool dirty;	  /* the RDE has yet to be told of these two: */
	uint32_t written; /* bytes */
	uint32_t refresh; /* FAMILY_BIT()s */
	uint64_t had;	  /* paths before a crash, until the recovery is over */
	bool has_lasted;  /* it was up before a crash of the RDE */
	bool was_sent_all; /* End-of-RIB in each family, by some RDE */

	/* Its part of the MSG_OUTPUT in hand, for share.c */
	struct {
		uint64_t output; /* which one these are about */
		size_t len, messages;
		size_t at; /* how far it has been queued */
		struct outq_block *copy;
	} share;
};

struct relay_ops {
	void (*pause)(struct relay_session *, bool paused);
	void (*queued)(struct relay_session *, enum message_type, size_t count);

	/* The RDE wants the session ended. */
	void (*stop)(struct relay_session *, const struct msg_stop *,
	    struct span data);

	void (*malformed)(struct relay_session *, struct span update_body);
	void (*deferral_over)(void);
	void (*table_complete)(struct relay_session *);

	/* For others who send on relay_channel(). */
	void (*drained)(void);
	bool (*cache_result)(struct imsg *);
};

/* Again for each new RDE. Only the sessions that are up keep their ids. */
void relay_open(int fd, const struct relay_ops *,
    void (*ended)(const char *error));

/* Without an RDE, what the neighbors send is read and dropped. */
bool relay_is_open(void);
struct channel *relay_channel(void);

/* `parked` is an id to resume, or 0. If every id is in use, it gets none. */
void relay_up(struct relay_session *, struct conn *, const struct msg_session *,
    uint32_t parked);
void relay_moved(const struct relay_session *, const struct msg_session *);
void relay_lasted(struct relay_session *, const struct msg_session *);
void relay_down(struct relay_session *);

/* Like that, but these families' routes stay. Returns the id that has them. */
uint32_t relay_park(struct relay_session *, uint32_t family_bits);
void relay_abandon(uint32_t parked);

/* How much may be read from it now. If nothing, it has been paused. */
size_t relay_allowance(struct relay_session *);

void relay_updates(struct relay_session *, struct span);
void relay_refresh(struct relay_session *, enum family_id);
void relay_written(struct relay_session *, size_t bytes);

/* Asks for a census, unless one is awaited. Either way, `done` gets it once. */
void relay_census(void (*done)(const struct msg_stats *));

/* Hands over a control connection, unless too many are on their way. */
bool relay_client(const struct ctl_request *, int fd);
