#include "common/text.h"
#include "bgpd/session/bgp/admin.h"
#include "bgpd/session/ctl/ctl_neighbor.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/bgp/saved_state.h"
#include "bgpd/session/ctl/ctl_show.h"

/* Returns why this neighbor cannot obey, or NULL. */
typedef const char *order_fn(struct neighbor *, const char *reason);

/* It fails only if none of the neighbors that it names can obey. */
static void
give(struct client *client, const struct ctl_request *request, order_fn *order)
{
	struct neighbor *n = roster_first(), *next;
	struct neighbor_label label;
	const char *excuse = NULL, *why;
	bool obeyed = false;

	if (!utf8_valid(text_span(request->reason))) {
		client_fail(client, "the reason is not valid UTF-8");
		return;
	}
	for (; n != NULL; n = next) {
		next = roster_next(n);
		if (!status_selects(&request->neighbor, n))
			continue;
		if ((why = order(n, request->reason)) == NULL) {
			obeyed = true;
		} else {
			excuse = why;
			label = neighbor_label(n);
		}
	}
	saved_state_flush();
	if (obeyed)
		client_done(client);
	else if (excuse != NULL)
		client_fail(client, "neighbor %s: %s", label.s, excuse);
	else
		status_fail_unknown(client, &request->neighbor);
}

static const char *
up(struct neighbor *n, const char *reason UNUSED)
{
	admin_up(n);
	return NULL;
}

static const char *
down(struct neighbor *n, const char *reason)
{
	admin_down(n, reason);
	return NULL;
}

static const char *
clear(struct neighbor *n, const char *reason)
{
	admin_clear(n, reason);
	return NULL;
}

static const char *
refresh(struct neighbor *n, const char *reason UNUSED)
{
	return neighbor_refresh(n);
}

static const char *
destroy(struct neighbor *n, const char *reason UNUSED)
{
	if (!n->cloned)
		return "it was not cloned from a template";
	if (neighbor_is_connected(n))
		return "the session must be down first";
	roster_remove(n);
	return NULL;
}

void
order_up(struct client *client, const struct ctl_request *request)
{
	give(client, request, up);
}

void
order_down(struct client *client, const struct ctl_request *request)
{
	give(client, request, down);
}

void
order_clear(struct client *client, const struct ctl_request *request)
{
	give(client, request, clear);
}

void
order_refresh(struct client *client, const struct ctl_request *request)
{
	give(client, request, refresh);
}

void
order_destroy(struct client *client, const struct ctl_request *request)
{
	give(client, request, destroy);
}
