#include "common/text.h"
#include "bgpd/session/bgp/admin.h"
#include "bgpd/session/bgp/neighbor_select.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/ctl/ctl_neighbor.h"
#include "bgpd/session/io/saved_state_tx.h"

/*
 * Applies a command to one neighbor. Returns NULL, or why that is impossible.
 */
typedef const char *command_fn(struct neighbor *, const char *reason);

/*
 * Applies a command to each selected neighbor. The request fails only if the
 * command succeeds for none of them.
 */
static void
run_on_selected(struct client *client, const struct ctl_request *request,
    command_fn *command)
{
	struct neighbor *n = neighbor_table_first(), *next;
	struct neighbor_label label;
	const char *failure = NULL, *why;
	bool succeeded = false;

	if (!utf8_valid(text_span(request->reason))) {
		client_fail(client, "the reason is not valid UTF-8");
		return;
	}
	for (; n != NULL; n = next) {
		next = neighbor_table_next(n);
		if (!neighbor_select_matches(&request->neighbor, n))
			continue;
		if ((why = command(n, request->reason)) == NULL) {
			succeeded = true;
		} else {
			failure = why;
			label = neighbor_label(n);
		}
	}
	saved_state_tx_flush();
	if (succeeded)
		client_done(client);
	else if (failure != NULL)
		client_fail(client, "neighbor %s: %s", label.s, failure);
	else
		neighbor_select_fail(client, &request->neighbor);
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
	neighbor_table_remove(n);
	return NULL;
}

void
ctl_neighbor_up(struct client *client, const struct ctl_request *request)
{
	run_on_selected(client, request, up);
}

void
ctl_neighbor_down(struct client *client, const struct ctl_request *request)
{
	run_on_selected(client, request, down);
}

void
ctl_neighbor_clear(struct client *client, const struct ctl_request *request)
{
	run_on_selected(client, request, clear);
}

void
ctl_neighbor_refresh(struct client *client, const struct ctl_request *request)
{
	run_on_selected(client, request, refresh);
}

void
ctl_neighbor_destroy(struct client *client, const struct ctl_request *request)
{
	run_on_selected(client, request, destroy);
}
