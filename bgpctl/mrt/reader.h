/*
 * Reading an MRT file (RFC 6396) for `show mrt` and `network mrt`. The file
 * becomes a stream of items, such as table entries and announced prefixes, and
 * a callback gets each item that passes the request's filters.
 */
#pragma once

#include "common/wire/mrt.h"
#include "common/wire/update.h"
#include "bgpctl/request.h"
#include "bgpctl/result.h"

enum item_kind {
	ITEM_PEER,     /* a neighbor in a PEER_INDEX_TABLE */
	ITEM_ENTRY,    /* a path in a table dump */
	ITEM_ANNOUNCE, /* a prefix that an UPDATE announces */
	ITEM_WITHDRAW, /* a prefix that an UPDATE withdraws */
	ITEM_STATE,    /* a session's change of state */
	ITEM_MESSAGE   /* a BGP message with no unicast prefix */
};

/* An item, and all that it points to, is valid only during the callback. */
struct mrt_item {
	enum item_kind kind;
	uint32_t time; /* of the MRT record, in Unix seconds */

	/* In an item that has no prefix, only `route.peer` is set. */
	struct mrt_entry route;

	/*
	 * The logged BGP message or change of session state; zeroed for an item
	 * of a table dump.
	 */
	struct mrt_event event;

	/*
	 * The decoded attributes of an entry, or the decoded UPDATE; otherwise
	 * NULL.
	 */
	const struct update *update;
};

/* Whether a file is a table dump, or a log of messages and changes of state. */
enum contents { CONTENTS_UNKNOWN, CONTENTS_TABLE, CONTENTS_EVENTS };

struct mrt_reader {
	/* The request names the file and has the filters. */
	const struct request *req;

	struct result *result;

	/*
	 * This is called with `arg` for each item, and returns false to stop
	 * reading.
	 */
	bool (*take)(void *arg, const struct mrt_item *);

	void *arg;

	/*
	 * The file is read for `network mrt`, so only table entries whose
	 * attributes are valid to announce are wanted.
	 */
	bool loading;

	/*
	 * Both table entries and events (BGP messages and changes of state) are
	 * wanted. Otherwise only the kind of the first readable record is.
	 */
	bool mixed;

	/*
	 * mrt_reader_run() sets this to the kind of the first readable record.
	 */
	enum contents contents;

	/* mrt_reader_run() sets this if part of the file was lost to damage. */
	bool damaged;
};

/*
 * Reads the file, and passes on the items of every intact record. Whatever
 * could not be read becomes a warning or the error in the reader's result.
 */
void mrt_reader_run(struct mrt_reader *);

/* Returns the file's name, or "standard input", for messages. */
const char *mrt_reader_file_name(const struct mrt_reader *);
