/*
 * A view says how the daemon's answer to a command becomes records, and how
 * those records look as text. The keys and their types are OpenBGPD's, because
 * looking glasses read them.
 *
 * Each view is a `const struct view` in a file of this folder, and
 * bgpctl/command.c declares it and names it in a command's row. This header has
 * what the views share.
 */
#pragma once

#include "common/addr.h"
#include "common/wire/describe.h"
#include "bgpctl/daemon_conn.h"
#include "bgpctl/output/writer.h"
#include "bgpctl/request.h"

/*
 * The working memory and the options of a view during one answer. A zeroed
 * structure is ready for use.
 */
struct view_state {
	struct record record; /* the output record that is being built */
	bool numeric; /* call neighbors by address, not by description */

	/*
	 * The output is a text table, so fields that no column shows may be
	 * left out.
	 */
	bool brief;

	/* The decoded attributes of the current path. */
	struct update update;

	/* The NLRI of the current path, unless its family is unicast. */
	uint8_t key[KEY_MAX];
};

/* All that a view needs to carry out one command. */
struct view_ctx {
	const struct request *req;

	/*
	 * The connection to the daemon. `conn->result` is the command's result.
	 */
	struct daemon_conn *conn;
	struct view_state *state;
	struct writer *writer;

	/*
	 * The last record of the output, which says whether the command
	 * succeeded. A view may add fields to it.
	 */
	struct record *last;
};

/*
 * A view whose answer is a list of one type of record sets `type` and
 * `describe`. Any other view sets `run`.
 */
struct view {
	struct collection collection;

	/* The enum control_type of the messages that `describe` reads. */
	uint16_t type;

	/*
	 * Builds view_state.record from the body of one of the daemon's
	 * messages. Returns false if the body is malformed.
	 */
	bool (*describe)(struct view_state *, struct cursor *);

	/*
	 * If set, this carries out the command in place of view_list_records().
	 */
	void (*run)(const struct view_ctx *);
};

/*
 * Writes view_state.record to the output as one record of the collection, which
 * is opened if need be. Returns false if the output could not be written.
 */
bool view_write_record(const struct view_ctx *, const struct collection *);

/*
 * Opens the collection, so that it is shown even if it is empty. If the command
 * has failed, this does nothing and returns false.
 */
bool view_open_collection(const struct view_ctx *, const struct collection *);

/* The view of a command whose answer is only success or failure. */
extern const struct view view_no_records;

/* The view that lists the request's choices, for `help`. */
extern const struct view view_help;

/*
 * Adds a duration twice. `key` gets text such as "01:02:03", "1d02h03m" or
 * "01w2d03h", and `seconds_key` gets the seconds. For NEVER they get "Never"
 * and -1.
 */
void view_time(struct record *, const char *key, const char *seconds_key,
    uint32_t);

/* Adds `time`, as text in the local zone, and `timestamp`, in Unix seconds. */
void view_timestamp(struct record *, int64_t unix_us);

/*
 * Appends a neighbor's address or a template's prefix, and "%interface" unless
 * the interface is empty.
 */
void view_format_neighbor_address(struct buf *, const struct prefix *,
    const char *interface);

/* Adds the text of view_format_neighbor_address() as a field. */
void view_neighbor_address(struct record *, const char *key,
    const struct prefix *, const char *interface);

/*
 * Adds the field `name` to view_state.record, and then the neighbor's address
 * as `key`. The name is the description, or the address if there is none or -n
 * was given.
 */
void view_neighbor_name(struct view_state *, const char *key,
    const struct prefix *, const char *interface, const char *descr);

/* Adds a neighbor's `remote_addr`, and its `description` if it has one. */
void view_identity(struct record *, const struct prefix *,
    const char *interface, const char *descr);

/*
 * Adds an address. AF_UNSPEC is shown as the zero address of the family `af`.
 */
void view_address(struct record *, const char *key, const struct addr *,
    unsigned int af);

/*
 * Adds text that may hold any bytes, unless it is empty. JSON and YAML cannot
 * express text that is not UTF-8 exactly, so such text is also added in
 * hexadecimal, under the key with "_hex" appended.
 */
#define VIEW_UNTRUSTED_TEXT(record, key, text, len)  \
	view_untrusted_text(record, key, key "_hex", \
	    (struct span){ (const uint8_t *)(text), len })

/* Does the work of VIEW_UNTRUSTED_TEXT(). */
void view_untrusted_text(struct record *, const char *key, const char *hex_key,
    struct span);

/* Adds bytes as a string of hexadecimal digits. */
void view_hex(struct record *, const char *key, struct span);

/* Decodes a whole BGP message, and adds its parts as fields. */
void view_message(struct record *, struct span,
    const struct describe_context *);

/*
 * Decodes a whole BGP message for text output. Its first line becomes
 * `summary`, and the others become the list `lines`, of objects with a field
 * `text`.
 */
void view_message_lines(struct record *, struct span,
    const struct describe_context *);

/*
 * Asks the daemon for its status, and ends text output with a notice if a
 * selection deferral or a rollback is pending. JSON and YAML are not affected.
 */
void view_status_notices(const struct view_ctx *);

/*
 * Adds the fields of one RPKI cache from the body of a CTL_RTR. Returns false
 * if the body is malformed.
 */
bool view_rtr_fields(struct record *, struct cursor *);

/*
 * Reads the whole answer, and writes the record that the view's `describe`
 * makes of each message.
 */
void view_list_records(const struct view_ctx *);

void view_state_free(struct view_state *);
