/*
 * A watcher says which interfaces and addresses its owner depends on, so that a
 * change to one interface is shown only to the owners that it may concern.
 */
#pragma once

#include <sys/queue.h>
#include <sys/tree.h>

#include "common/control/control.h"
#include "bgpd/ipc/parent_session.h"

/* A watcher has at most one watch for each of these purposes. */
enum watch_purpose {
	WATCH_SCOPE,	 /* the interface of a link-local neighbor */
	WATCH_DEPEND_ON, /* the interface that `depend on` names */
	WATCH_LOCAL,	 /* our end of the session */
	WATCH_REMOTE,	 /* the neighbor's end of the session */
	WATCH_ANY,	 /* every interface */
	WATCH_PURPOSES
};

/* A key has one of its fields set, or none for every interface. */
struct watch_key {
	struct prefix host;
	uint32_t index;
	char name[INTERFACE_SIZE];
};

/* The fields are private to interface_watch.c. */
struct watch {
	RB_ENTRY(watch) entry;
	struct watch_key key;
	struct watcher *watcher; /* NULL while the watch is not in use */
};

/* A zeroed watcher watches nothing. Only `owner` is for the caller to set. */
struct watcher {
	void *owner;
	struct watch watches[WATCH_PURPOSES];
	bool notified;
	TAILQ_ENTRY(watcher) queue;
};

/* Watches the interface that has or gets this name, or none if it is "". */
void interface_watch_name(struct watcher *, enum watch_purpose, const char *);

/*
 * Watches every interface that has, gains or loses the address or a subnet
 * around it. For a link-local address, it watches the interface of its scope.
 */
void interface_watch_address(struct watcher *, enum watch_purpose,
    const struct addr *);

/* Starts or stops watching every interface. */
void interface_watch_any(struct watcher *, bool wanted);

/* Ends all watches of a watcher, which may then be freed. */
void interface_watch_end(struct watcher *);

/* Notifies the watchers of an interface's index or name, and of any. */
void interface_watch_notify_link(uint32_t index, const char *name);

/* Notifies the watchers of an interface's address, or of one in its subnet. */
void interface_watch_notify_address(const struct msg_address *);

/*
 * Returns the owner of the next watcher that has been notified, or NULL. An
 * owner is returned once, however many notifications it has had meanwhile.
 */
void *interface_watch_next(void);
