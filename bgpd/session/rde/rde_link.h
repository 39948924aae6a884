/* The link to the RDE: sessions, their UPDATEs, and credit both ways. */
#pragma once

#include "bgpd/ipc/session_rde.h"
#include "bgpd/session/io/conn.h"

/* An established session. It is part of its neighbor, and zero while down. */
struct rde_session {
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
	uint64_t paths_before_crash; /* paths before a crash, until the recovery
					is over */
	bool was_resynced;	     /* it was up before a crash of the RDE */
	bool sent_all_eor; /* End-of-RIB in each family, by some RDE */

	/* Its part of the MSG_OUTPUT in hand, for share.c */
	struct {
		uint64_t output; /* which one these are about */
		size_t len, messages;
		size_t at; /* how far it has been queued */
		struct outq_block *copy;
	} share;
};

struct rde_link_ops {
	void (*pause)(struct rde_session *, bool paused);
	void (*queued)(struct rde_session *, enum message_type, size_t count);

	/* The RDE wants the session ended. */
	void (*stop)(struct rde_session *, const struct msg_stop *,
	    struct span data);

	void (*malformed)(struct rde_session *, struct span update_body);
	void (*deferral_over)(void);
	void (*table_complete)(struct rde_session *);

	/* For others who send on rde_link_channel(). */
	void (*drained)(void);
	bool (*rtr_result)(struct imsg *);
	bool (*memory_consumer)(struct imsg *);
};

/* Again for each new RDE. Only the sessions that are up keep their ids. */
void rde_link_open(int fd, const struct rde_link_ops *,
    void (*ended)(const char *error));

/* Without an RDE, what the neighbors send is read and dropped. */
bool rde_link_is_open(void);
struct channel *rde_link_channel(void);

/* `parked` is an id to resume, or 0. If every id is in use, it gets none. */
void rde_link_up(struct rde_session *, struct conn *,
    const struct msg_session *, uint32_t retained_id);
void rde_link_moved(const struct rde_session *, const struct msg_session *);
void rde_link_resync(struct rde_session *, const struct msg_session *);
void rde_link_down(struct rde_session *);

/* Like that, but these families' routes stay. Returns the id that has them. */
uint32_t rde_link_retain(struct rde_session *, uint32_t family_bits);
void rde_link_release_retained(uint32_t retained_id);

/* How much may be read from it now. If nothing, it has been paused. */
size_t rde_link_read_limit(struct rde_session *);

void rde_link_updates(struct rde_session *, struct span);
void rde_link_refresh(struct rde_session *, enum family_id);
void rde_link_written(struct rde_session *, size_t bytes);

/* Asks for a census, unless one is awaited. Either way, `done` gets it once. */
void rde_link_request_stats(void (*done)(const struct msg_stats *));

/* Hands over a control connection, unless too many are on their way. */
bool rde_link_pass_client(const struct ctl_request *, int fd);
