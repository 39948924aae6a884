#include <errno.h>

#include "common/wire/update.h"
#include "bgpctl/route_input.h"

#define BLANKS " \t\r\n"

typedef VEC(struct prefix) prefix_list;

static bool
send_routes(const struct request *req, struct daemon_conn *conn,
    const struct prefix *prefixes, size_t count)
{
	struct ctl_route route = req->route;
	struct attrs attrs = req->attrs;
	struct buf encoded = { 0 };
	size_t sent = 0;

	for (size_t i = 0; i < count && route.nexthop.af != AF_UNSPEC; i++)
		if (prefixes[i].af != route.nexthop.af)
			return result_fail(conn->result,
			    "%s: the next hop is of another address family",
			    PREFIX_TEXT(&prefixes[i]));
	for (int kind = 0; kind < COMMUNITY_KINDS; kind++)
		attrs.part[PART_COMMUNITIES + kind] =
		    buf_span(&req->communities[kind]);
	if (req->ctl.command == CMD_NETWORK_ADD)
		attrs_encode(&encoded, &attrs, NULL, true);
	for (; sent < count; sent++) {
		route.prefix = prefixes[sent];
		if (!daemon_conn_send_route(conn, &route, buf_span(&encoded)))
			break;
	}
	buf_free(&encoded);
	return sent == count;
}

bool
route_input_one(const struct request *req, struct daemon_conn *conn)
{
	return send_routes(req, conn, &req->route.prefix, 1);
}

/*
 * Appends a line's prefixes to `found`. Returns the first word that is not a
 * prefix, or NULL if there is none.
 */
static const char *
read_line(prefix_list *found, char *line)
{
	struct prefix prefix;
	const char *word;

	line[strcspn(line, "#")] = '\0';
	while ((word = strsep(&line, BLANKS)) != NULL) {
		if (word[0] == '\0')
			continue;
		if (!prefix_parse(word, &prefix))
			return word;
		VEC_PUSH(found, prefix);
	}
	return NULL;
}

bool
route_input_bulk(const struct request *req, struct daemon_conn *conn)
{
	struct result *result = conn->result;
	prefix_list found = { 0 };
	size_t room = 0, number = 0;
	const char *bad;
	char *line = NULL;
	ssize_t len;

	while (!result->failed && (len = getline(&line, &room, stdin)) != -1) {
		number++;
		if (strlen(line) < (size_t)len)
			result_fail(result, "line %zu: not text", number);
		else if ((bad = read_line(&found, line)) != NULL)
			result_fail(result, "line %zu: %.64s: not a prefix",
			    number, bad);
	}
	if (ferror(stdin))
		result_fail(result, "standard input: %s", strerror(errno));
	if (!result->failed)
		send_routes(req, conn, found.items, found.count);
	free(line);
	VEC_FREE(&found);
	return !result->failed;
}
