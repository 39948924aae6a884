#include <sys/tree.h>

#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/children.h"
#include "bgpd/parent/dynamic.h"
#include "common/control/control.h"

struct copy {
	RB_ENTRY(copy) entry;
	struct prefix prefix;
	uint32_t len;
	uint8_t body[];
};

static int
compare(const struct copy *a, const struct copy *b)
{
	return prefix_compare(&a->prefix, &b->prefix);
}

static RB_HEAD(copy_tree, copy) copies;
RB_GENERATE_INTERNAL(copy_tree, copy, entry, compare, UNUSED static)

static void
drop(struct copy *c)
{
	if (c != NULL)
		RB_REMOVE(copy_tree, &copies, c);
	free(c);
}

bool
dynamic_on_change(struct imsg *msg, void *arg UNUSED)
{
	struct span body = cursor_rest(&msg->body);
	struct ctl_route route;
	struct copy *c, *next;

	if (msg->id == DYNAMIC_FLUSH) {
		RB_FOREACH_SAFE(c, copy_tree, &copies, next)
			drop(c);
		return body.len == 0;
	}
	if (msg->id > DYNAMIC_FLUSH ||
	    !get_bytes(&msg->body, &route, sizeof(route)) ||
	    !prefix_valid(&route.prefix))
		return false;
	drop(RB_FIND(copy_tree, &copies,
	    &(struct copy){ .prefix = route.prefix }));
	if (msg->id == DYNAMIC_ADD) {
		c = xcalloc(1, sizeof(*c) + body.len);
		c->prefix = route.prefix;
		c->len = body.len;
		memcpy(c->body, body.data, body.len);
		RB_INSERT(copy_tree, &copies, c);
	}
	return true;
}

void
dynamic_replay(void)
{
	struct copy *c;

	RB_FOREACH(c, copy_tree, &copies)
		channel_send(to_rde, MSG_DYNAMIC, DYNAMIC_ADD, c->body, c->len);
}
