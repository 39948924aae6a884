#include <errno.h>

#include "common/wire/update.h"
#include "bgpctl/route_input.h"

#define BLANKS " \t\r\n"

typedef VEC(struct prefix) prefix_list;

static bool
send_routes(const struct order *o, struct remote *remote,
    const struct prefix *prefixes, size_t count)
{
	struct ctl_route route = o->route;
	struct attrs attrs = o->attrs;
	struct buf encoded = { 0 };
	size_t sent = 0;

	for (size_t i = 0; i < count && route.nexthop.af != AF_UNSPEC; i++)
		if (prefixes[i].af != route.nexthop.af)
			return outcome_fail(remote->outcome,
			    "%s: the next hop is of another address family",
			    PREFIX_TEXT(&prefixes[i]));
	for (int kind = 0; kind < COMMUNITY_KINDS; kind++)
		attrs.part[PART_COMMUNITIES + kind] =
		    buf_span(&o->communities[kind]);
	if (o->request.command == CMD_NETWORK_ADD)
		attrs_encode(&encoded, &attrs, NULL, true);
	for (; sent < count; sent++) {
		route.prefix = prefixes[sent];
		if (!remote_send_route(remote, &route, buf_span(&encoded)))
			break;
	}
	buf_free(&encoded);
	return sent == count;
}

bool
feed_one(const struct order *o, struct remote *remote)
{
	return send_routes(o, remote, &o->route.prefix, 1);
}

/* Returns the first word that is not a prefix, or NULL. */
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
feed_bulk(const struct order *o, struct remote *remote)
{
	struct outcome *outcome = remote->outcome;
	prefix_list found = { 0 };
	size_t room = 0, number = 0;
	const char *bad;
	char *line = NULL;
	ssize_t len;

	while (!outcome->failed && (len = getline(&line, &room, stdin)) != -1) {
		number++;
		if (strlen(line) < (size_t)len)
			outcome_fail(outcome, "line %zu: not text", number);
		else if ((bad = read_line(&found, line)) != NULL)
			outcome_fail(outcome, "line %zu: %.64s: not a prefix",
			    number, bad);
	}
	if (ferror(stdin))
		outcome_fail(outcome, "standard input: %s", strerror(errno));
	if (!outcome->failed)
		send_routes(o, remote, found.items, found.count);
	free(line);
	VEC_FREE(&found);
	return !outcome->failed;
}
