/* Reading an MRT file as a stream of the things in it that pass the filters. */
#pragma once

#include "common/wire/mrt.h"
#include "common/wire/update.h"
#include "bgpctl/request.h"
#include "bgpctl/result.h"

enum item_kind {
	ITEM_PEER, /* of a PEER_INDEX_TABLE */
	ITEM_ENTRY,
	ITEM_ANNOUNCE,
	ITEM_WITHDRAW,
	ITEM_STATE,
	ITEM_MESSAGE /* any that gave no prefix */
};

struct mrt_item {
	enum item_kind kind;
	uint32_t time;
	struct mrt_entry route; /* without a prefix, only its peer is set */
	struct mrt_event event; /* zero in a table */
	const struct update *update; /* its attributes or its UPDATE; or NULL */
};

enum contents { CONTENTS_UNKNOWN, CONTENTS_TABLE, CONTENTS_EVENTS };

struct mrt_reader {
	const struct request *req; /* with the file and the filters */
	struct result *result;
	bool (*take)(void *arg, const struct mrt_item *); /* false to stop */
	void *arg;
	bool loading; /* only table entries that are fit to announce */
	bool mixed;   /* tables and events alike, not just what comes first */

	/* What was found */
	enum contents contents;
	bool damaged; /* something was lost to damage */
};

/* What is whole is taken, and the outcome is told of all that is not. */
void mrt_reader_run(struct mrt_reader *);

const char *mrt_reader_file_name(const struct mrt_reader *);
