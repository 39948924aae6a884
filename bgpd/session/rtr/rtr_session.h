/*
 * An RTR session is our connection to one RPKI cache, with its timers and its
 * choice of protocol version. Only the files in this folder use this header.
 */
#pragma once

#include "common/control/rtr.h"
#include "common/log.h"
#include "bgpd/session/io/conn.h"

/* A cache that makes no progress for this many seconds is disconnected. */
#define RESPONSE_TIMEOUT 60

struct rtr_cache {
	uint32_t id; /* names the cache in messages to and from the RDE */
	struct rtr_conf conf;
	struct conn *conn;

	/* This timer ends the current state. It is NULL in an unused slot. */
	struct event *timer;
	struct event *expiry; /* fires when the cache's data expires */
	enum rtr_state state;

	/* The wait before the next connect, in seconds, doubles at a failure.
	 */
	uint32_t reconnect_delay;

	/*
	 * When the cache last used up the memory, we set a wait of this many
	 * seconds before reconnecting. It is 0 if that has not happened.
	 */
	uint32_t shed_seconds;

	uint8_t version;
	bool version_agreed;

	/* `session` and `serial` are valid, so a Serial Query is possible. */
	bool has_serial;

	/* A Serial Notify has come while a query was under way. */
	bool notified;
	uint16_t session;
	uint32_t serial;
	struct rtr_intervals intervals;

	/*
	 * This is the tag of the MSG_RTR_COMMIT that the RDE has yet to answer,
	 * or 0 if there is none.
	 */
	uint32_t tag;
	bool has_data;
	bool awaited;	  /* the selection deferral waits for its data */
	bool saved_as_up; /* the parent was last told that it is up */

	/* The RDE last applied an update at this time, in clock_seconds(). */
	uint32_t updated;
	struct rtr_counts counts;
	char last_error[sizeof(((struct ctl_rtr *)0)->last_error)];
	struct log_limit log_limit;
};

static inline struct addr
rtr_session_address(const struct rtr_cache *c)
{
	return prefix_addr(&c->conf.link.key.prefix);
}

/*
 * Prepares a zeroed struct rtr_cache. rtr_session_reconnect_now() then starts
 * its session.
 */
void rtr_session_init(struct rtr_cache *, uint32_t id);

/*
 * Disconnects, and zeroes the struct rtr_cache. The cache's data stays in the
 * RDE.
 */
void rtr_session_release(struct rtr_cache *);

/* Enters a state, and sets the timer that ends that state. */
void rtr_session_enter(struct rtr_cache *, enum rtr_state, uint32_t seconds);

/* Sends a Serial Query if we have a serial number, or else a Reset Query. */
void rtr_session_query(struct rtr_cache *);

/*
 * Closes the connection after sending `last_message`, which may be empty, and
 * schedules the next connect. The cache's data stays until it expires.
 */
void rtr_session_disconnect(struct rtr_cache *, struct span last_message);

/* Closes the connection, if there is one, and connects again without delay. */
void rtr_session_reconnect_now(struct rtr_cache *);

/* Logs `why`, sends an Error Report that encloses `pdu`, and disconnects. */
void rtr_session_send_error(struct rtr_cache *, enum rtr_error, struct span pdu,
    const char *why);

/*
 * Reconnects with a lower protocol version, of `at_most` or less. Returns false
 * and does nothing if the version is agreed already, no query is outstanding,
 * or no lower version is allowed.
 */
bool rtr_session_try_lower_version(struct rtr_cache *, unsigned int at_most);

/* Returns the seconds to wait before asking a cache that gave no data. */
uint32_t rtr_session_retry_time(const struct rtr_cache *);

/* Keeps the text for `bgpctl show rtr`, and logs it unless it is a repeat. */
void rtr_session_note_error(struct rtr_cache *, const char *format, ...)
    PRINTF_LIKE(2, 3);

/* Sends the RDE a message about this cache, with one number as its body. */
void rtr_session_tell_rde(const struct rtr_cache *, uint16_t type,
    uint32_t value);

/* Notes that the RDE has applied an update, and restarts the expiry timer. */
void rtr_session_note_update(struct rtr_cache *, const struct rtr_counts *);

/*
 * Leaves RTR_STATE_APPLYING, now that the RDE has answered MSG_RTR_COMMIT. The
 * session then waits for its next refresh, or reports the RDE's error to the
 * cache.
 */
void rtr_session_finish_update(struct rtr_cache *, enum rtr_error);

/* Has the RDE delete all the records of this cache. */
void rtr_session_drop_data(struct rtr_cache *);

/* Disconnects a cache that has used up the memory, and drops its data. */
void rtr_session_shed(struct rtr_cache *, const char *why);

/* Returns true if a restart at this moment should wait for the cache's data. */
bool rtr_session_is_up(const struct rtr_cache *);

/* Sets whether the selection deferral waits for the cache's data. */
void rtr_session_set_awaited(struct rtr_cache *, bool awaited);
