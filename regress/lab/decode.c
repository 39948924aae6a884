/*
 * Shows what our decoders make of messages, for test_captures.py. A line of
 * input is the size of an AS number, 1 for eBGP or 0, and a message in hex.
 * A line of output is a JSON object.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/wire/aspath.h"
#include "common/wire/message.h"
#include "common/wire/open.h"
#include "common/wire/update.h"

static void
show_hex(const char *key, struct span bytes)
{
	printf(", \"%s\": \"", key);
	for (size_t i = 0; i < bytes.len; i++)
		printf("%02x", bytes.data[i]);
	printf("\"");
}

static void
show_error(const char *problem)
{
	printf(", \"error\": \"%s\"", problem);
}

static void
show_open(struct span body)
{
	struct notification error;
	struct open o;

	if (!open_decode(&o, body, &error)) {
		show_error(NOTIFICATION_NAME(&error));
		return;
	}
	printf(", \"as\": %u, \"holdtime\": %u, \"bgpid\": \"%s\"", open_as(&o),
	    o.holdtime, BGPID_TEXT(o.bgpid));
	printf(", \"ipv4\": %d, \"ipv6\": %d",
	    (o.families & FAMILY_BIT(FAMILY_IPV4)) != 0,
	    (o.families & FAMILY_BIT(FAMILY_IPV6)) != 0);
	printf(", \"refresh\": %d, \"extended_message\": %d, \"as4\": %d",
	    open_has(&o, CAP_REFRESH), open_has(&o, CAP_EXTENDED_MESSAGE),
	    open_has(&o, CAP_AS4));
}

static void
show_prefixes(const char *key, const struct routes *places)
{
	const char *comma = "";

	printf(", \"%s\": [", key);
	for (const struct routes *r = places; r < places + NLRI_LOCATIONS;
	     r++) {
		struct cursor c = cursor_on(r->nlri);
		uint8_t nlri[KEY_MAX];

		while (r->family != NULL && family_is_unicast(r->family) &&
		    c.left > 0 && nlri_get(r->family, &c, nlri)) {
			struct prefix p = key_to_prefix(r->family, nlri);

			printf("%s\"%s\"", comma, PREFIX_TEXT(&p));
			comma = ", ";
		}
	}
	printf("]");
}

static void
show_update(struct span body, const struct decode_opts *decode_opts)
{
	struct update u = { 0 };
	struct buf path = { 0 };

	if (update_decode(&u, body, decode_opts) != VERDICT_OK) {
		show_error(u.fault.problem);
	} else {
		show_prefixes("withdrawn", u.withdrawn);
		show_prefixes("announced", u.announced);
		aspath_format(&path, u.attrs.part[PART_AS_PATH]);
		printf(", \"path\": \"%s\"", buf_string(&path));
	}
	buf_free(&path);
	update_free(&u);
}

static void
show_notification(struct span body)
{
	struct notification n = notification_decode(body);

	printf(", \"code\": %u, \"subcode\": %u", n.code, n.subcode);
	show_hex("text", notification_shutdown_text(&n));
}

static void
show_message(struct span bytes, const struct decode_opts *decode_opts)
{
	struct cursor c = cursor_on(bytes);
	struct notification error;
	struct message m = { 0 };
	enum framing framing = message_get(&c, BGP_EXTENDED_MAX, &m, &error);

	printf("{\"type\": %d", m.type);
	if (framing != FRAMING_WHOLE || !cursor_done(&c))
		show_error("not one whole message");
	else if (m.type == BGP_OPEN)
		show_open(m.body);
	else if (m.type == BGP_UPDATE)
		show_update(m.body, decode_opts);
	else if (m.type == BGP_NOTIFICATION)
		show_notification(m.body);
	printf("}\n");
}

int
main(void)
{
	struct buf bytes = { 0 };
	char *line = NULL, *at;
	size_t room = 0;

	while (getline(&line, &room, stdin) > 0) {
		struct decode_opts decode_opts = { .as4 = strtol(line, &at,
							      10) == 4 };

		decode_opts.ebgp = strtol(at, &at, 10) != 0;
		if (*at++ != ' ')
			errx(1, "expected two numbers and a message");
		for (bytes.len = 0; at[0] != '\0' && at[1] != '\0'; at += 2)
			put8(&bytes,
			    strtol((char[]){ at[0], at[1], 0 }, NULL, 16));
		show_message(buf_span(&bytes), &decode_opts);
	}
	free(line);
	buf_free(&bytes);
	return 0;
}
