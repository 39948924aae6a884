/*
 * Views: how the daemon's answers become records, and how those look as text.
 * The keys and their types are OpenBGPD's, which looking glasses read.
 */
#pragma once

#include "common/addr.h"
#include "common/wire/describe.h"
#include "bgpctl/daemon_conn.h"
#include "bgpctl/output/writer.h"
#include "bgpctl/request.h"

/* What a view has at hand during one answer. A zeroed one is ready. */
struct view_state {
	struct record record;
	bool numeric; /* call neighbors by address, not by description */
	bool brief;   /* only what a table can show is needed */
	struct update update;
	uint8_t key[KEY_MAX]; /* of the path in hand, unless it is unicast */
};

/* A command being carried out. */
struct view_ctx {
	const struct request *req;
	struct daemon_conn
	    *conn; /* with the order's request, and the outcome */
	struct view_state *state;
	struct writer *writer;
	struct record *last; /* of the document */
};

struct view {
	struct collection collection;
	uint16_t type; /* of the messages that it takes */

	/* Fills in the record, or returns false if the message is unsound. */
	bool (*describe)(struct view_state *, struct cursor *);

	/* A command whose answer is no plain list has this in its place. */
	void (*run)(const struct view_ctx *);
};

/* Writes the viewer's record into this collection. False if that failed. */
bool view_write_record(const struct view_ctx *, const struct collection *);

/* Unless the command has failed, the collection is shown even if empty. */
bool view_open_collection(const struct view_ctx *, const struct collection *);

extern const struct view view_no_records; /* for an answer without records */
extern const struct view view_help;

/* Adds "01:02:03", "1d02h03m", "01w2d03h" or "Never", and the seconds or -1. */
void view_time(struct record *, const char *key, const char *seconds_key,
    uint32_t);

/* Adds `time`, in the local zone, and `timestamp`, in Unix seconds. */
void view_timestamp(struct record *, int64_t unix_us);

/* A neighbor's address, or a template's prefix. */
void view_format_neighbor_address(struct buf *, const struct prefix *,
    const char *interface);
void view_neighbor_address(struct record *, const char *key,
    const struct prefix *, const char *interface);

/* Adds that to the viewer's record, after the `name` that text calls it by. */
void view_neighbor_name(struct view_state *, const char *key,
    const struct prefix *, const char *interface, const char *descr);

/* Adds `remote_addr`, and any `description`. */
void view_identity(struct record *, const struct prefix *,
    const char *interface, const char *descr);

/* No address at all is shown as the zero address of the family `af`. */
void view_address(struct record *, const char *key, const struct addr *,
    unsigned int af);

/*
 * Adds text from outside, unless it is empty. JSON and YAML strings cannot say
 * exactly what is not UTF-8, so such text is also given in hexadecimal.
 */
#define VIEW_UNTRUSTED_TEXT(record, key, text, len)  \
	view_untrusted_text(record, key, key "_hex", \
	    (struct span){ (const uint8_t *)(text), len })
void view_untrusted_text(struct record *, const char *key, const char *hex_key,
    struct span);
void view_hex(struct record *, const char *key, struct span);

/* Adds the fields of a whole BGP message. */
void view_message(struct record *, struct span,
    const struct describe_context *);

/* For text: its first line as `summary`, and the rest as `lines` of `text`. */
void view_message_lines(struct record *, struct span,
    const struct describe_context *);

/* Has text end on a line for a deferral or a rollback, if one is pending. */
void view_status_notices(const struct view_ctx *);

/* Adds the fields of `show rtr`. Returns false if the message is unsound. */
bool view_rtr_fields(struct record *, struct cursor *);

/* Writes each message of the answer as a record, by the view's `describe`. */
void view_list_records(const struct view_ctx *);

void view_state_free(struct view_state *);
