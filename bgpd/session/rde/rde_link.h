/*
 * This is the session engine's end of the channel to the route decision engine
 * (RDE). It gives each established session an id, and passes UPDATEs both ways.
 * Flow control works in both directions: each process reports how many bytes it
 * has dealt with, so that neither queue grows without bound.
 */
#pragma once

#include "bgpd/ipc/session_rde.h"
#include "bgpd/session/io/conn.h"

/*
 * This is an established session as the link knows it. It is a part of its
 * neighbor, and is zeroed while the session is down.
 */
struct rde_session {
	uint32_t id;
	struct conn *conn;
	struct route_stats stats; /* as the RDE last reported them */

	/* The RDE has yet to process this many bytes of the session's input. */
	size_t unconsumed;

	/* This many prefixes were waiting for export at the last MSG_STATS. */
	uint32_t unexported;

	/*
	 * We have stopped reading from the neighbor until the RDE catches up.
	 */
	bool paused;

	/* The RDE has yet to be told of `written` or `refresh`. */
	bool dirty;

	/*
	 * This many bytes of the RDE's messages have been written to the
	 * neighbor, and not yet reported in MSG_WRITTEN.
	 */
	uint32_t written;

	/* The neighbor has asked for a route refresh of these FAMILY_BIT()s. */
	uint32_t refresh;

	/*
	 * The neighbor had sent this many paths when the RDE died. The count is
	 * kept until the recovery is over.
	 */
	uint64_t paths_before_crash;

	/* The session has stayed up through a crash of the RDE. */
	bool was_resynced;

	/*
	 * An RDE, perhaps an earlier one, has sent End-of-RIB in every family,
	 * or the session needs none.
	 */
	bool sent_all_eor;

	/*
	 * output_fanout.c keeps here the session's part of the current
	 * MSG_OUTPUT.
	 */
	struct {
		/*
		 * This is the serial number of the MSG_OUTPUT that the other
		 * fields describe.
		 */
		uint64_t output;

		size_t len, messages;

		/*
		 * The MSG_OUTPUT's BGP messages have been queued or skipped up
		 * to this byte offset.
		 */
		size_t at;

		struct outq_block *copy;
	} share;
};

/* The link reports events through these callbacks. */
struct rde_link_ops {
	/* Reading from the neighbor must stop, or may resume. */
	void (*pause)(struct rde_session *, bool paused);

	/* The RDE's messages have been queued on the session's connection. */
	void (*queued)(struct rde_session *, enum message_type, size_t count);

	/*
	 * The RDE wants the session ended with this NOTIFICATION and its data.
	 */
	void (*stop)(struct rde_session *, const struct msg_stop *,
	    struct span data);

	/* The RDE has found this UPDATE malformed. */
	void (*malformed)(struct rde_session *, struct span update_body);

	/* The RDE has finished its route selection after a restart. */
	void (*deferral_over)(void);

	/*
	 * During a deferral, the RDE has received all the routes of this
	 * session.
	 */
	void (*table_complete)(struct rde_session *);

	/*
	 * The channel to the RDE is empty, so other modules that send on it may
	 * go on.
	 */
	void (*drained)(void);

	/*
	 * This handles MSG_RTR_RESULT, and returns false if that is malformed.
	 */
	bool (*rtr_result)(struct imsg *);

	/*
	 * This handles MSG_MEMORY_SUSPECT and MSG_MEMORY_SHED, and returns
	 * false if the message is malformed.
	 */
	bool (*memory_consumer)(struct imsg *);
};

/*
 * Takes over the socket to an RDE. It is called again for each new RDE, and
 * only the sessions that are up then keep their ids. `ended` is called when the
 * RDE has gone, with NULL or the reason why its input was refused.
 */
void rde_link_open(int fd, const struct rde_link_ops *,
    void (*ended)(const char *error));

/*
 * Returns true while there is an RDE. Without one, the neighbors' UPDATEs are
 * read and dropped.
 */
bool rde_link_is_open(void);

/* Returns the channel, for other modules that send to the RDE. */
struct channel *rde_link_channel(void);

/*
 * Gives a new session an id, and tells the RDE. `retained_id` is the id of
 * retained routes that the session takes over, or 0. If every id is in use, the
 * session's id stays 0.
 */
void rde_link_up(struct rde_session *, struct conn *,
    const struct msg_session *, uint32_t retained_id);

/* Tells the RDE that our addresses or subnets on a session have changed. */
void rde_link_moved(const struct rde_session *, const struct msg_session *);

/* Tells a new RDE of a session that was up before the last RDE died. */
void rde_link_resync(struct rde_session *, const struct msg_session *);

/* Tells the RDE to remove the session's routes, and zeroes the session. */
void rde_link_down(struct rde_session *);

/*
 * Ends a session for a graceful restart: the RDE retains the routes of these
 * families as stale. Returns the id under which they are retained.
 */
uint32_t rde_link_retain(struct rde_session *, uint32_t family_bits);

/* Tells the RDE to remove the routes that are retained under this id. */
void rde_link_release_retained(uint32_t retained_id);

/*
 * Returns how many bytes may be read from the neighbor now. If that is 0, the
 * session has been paused, and is resumed when the RDE catches up.
 */
size_t rde_link_read_limit(struct rde_session *);

/* Sends the RDE a run of whole UPDATEs, or a BoRR or EoRR marker. */
void rde_link_updates(struct rde_session *, struct span);

/* Has the RDE send the neighbor its routes of this family again. */
void rde_link_refresh(struct rde_session *, enum family_id);

/* Notes that the kernel has taken this many bytes of the RDE's output. */
void rde_link_written(struct rde_session *, size_t bytes);

/*
 * Asks the RDE for its statistics, unless a request is outstanding. `done` is
 * called once with the answer, and replaces any earlier callback.
 */
void rde_link_request_stats(void (*done)(const struct msg_stats *));

/*
 * Passes a control connection and its request to the RDE. Returns false, and
 * leaves the socket to the caller, if there is no RDE or too many connections
 * are in transit.
 */
bool rde_link_pass_client(const struct ctl_request *, int fd);
