/* What a reload would do. It is shown whole, once all of it is known. */
#include "common/text.h"
#include "bgpctl/view.h"

static bool
gather(struct viewer *v, struct imsg *msg)
{
	union forecast f;

	if (!forecast_get(&msg->body, msg->type, &f))
		return false;
	if (msg->type == CTL_RESET)
		VEC_PUSH(&v->resets, f.reset);
	else if (msg->type == CTL_EFFECT)
		VEC_PUSH(&v->effects, f.effect);
	else
		v->totals = f.totals;
	return true;
}

static void
open_neighbor(struct record *r, const struct prefix *address,
    const char *interface, const char *descr)
{
	struct addr addr = prefix_addr(address);

	record_object(r, NULL);
	buf_printf(record_text(r, "remote_addr"), "%s%s%s", ADDR_TEXT(&addr),
	    interface[0] != '\0' ? "%" : "", interface);
	VIEW_OUTSIDE(r, "description", descr, strlen(descr));
}

/* Returns whether any route would differ. */
static bool
add_tallies(struct record *r, const char *key,
    const struct ctl_tally tallies[DIFFERENCES])
{
	static const char *const keys[DIFFERENCES][2] = {
		[ROUTE_GAINED] = { "gained", "gained_examples" },
		[ROUTE_LOST] = { "lost", "lost_examples" },
		[ROUTE_CHANGED] = { "changed", "changed_examples" },
	};
	bool any = false;

	record_object(r, key);
	for (size_t d = 0; d < DIFFERENCES; d++) {
		const struct prefix *examples = tallies[d].examples;

		any |= tallies[d].count > 0;
		record_number(r, keys[d][0], (int64_t)tallies[d].count);
		record_list(r, keys[d][1]);
		for (size_t i = 0; i < TALLY_EXAMPLES; i++)
			if (examples[i].af != AF_UNSPEC)
				record_string(r, NULL,
				    PREFIX_TEXT(&examples[i]));
		record_close(r);
	}
	record_close(r);
	return any;
}

/* Both children may name a session. The first reason is the one that acts. */
static bool
is_repeated(const struct ctl_reset *first, const struct ctl_reset *reset)
{
	for (; first < reset; first++)
		if (prefix_compare(&first->address, &reset->address) == 0 &&
		    strcmp(first->interface, reset->interface) == 0)
			return true;
	return false;
}

static int
compare_effects(const void *left, const void *right)
{
	const struct ctl_effect *a = left, *b = right;
	int order = prefix_compare(&a->address, &b->address);

	return order != 0 ? order : strcmp(a->interface, b->interface);
}

static void
report(struct viewer *v, struct record *r)
{
	int64_t resets = 0;
	bool differs;

	record_list(r, "resets");
	VEC_FOREACH(reset, &v->resets) {
		if (is_repeated(v->resets.items, reset))
			continue;
		open_neighbor(r, &reset->address, reset->interface,
		    reset->descr);
		record_string(r, "reason", reset->reason);
		record_close(r);
		resets++;
	}
	record_close(r);
	record_number(r, "reset_count", resets);
	differs = add_tallies(r, "routes", v->totals.routes);

	if (v->effects.count > 0)
		qsort(v->effects.items, v->effects.count,
		    sizeof(*v->effects.items), compare_effects);
	record_list(r, "neighbors");
	VEC_FOREACH(e, &v->effects) {
		open_neighbor(r, &e->address, e->interface, e->descr);
		differs |= add_tallies(r, "accepted", e->accepted);
		differs |= add_tallies(r, "sent", e->sent);
		record_close(r);
	}
	record_close(r);
	record_bool(r, "harmless", resets == 0 && !differs);
}

#define NEIGHBOR "{remote_addr}[ ({description})]"
#define TALLY(of, how, label)                                       \
	"[{" of "." how "=0}|\n  " label " {" of "." how ":7} " how \
	", such as {" of "." how "_examples,}]"
#define TALLIES(of, label)         \
	TALLY(of, "gained", label) \
	TALLY(of, "lost", label) TALLY(of, "changed", label)

static const struct line lines[] = {
	{ .text = "A reload would reset [{reset_count=0}no session|"
		  "{reset_count=1}1 session|{reset_count} sessions]"
		  "[{routes.gained=0}{routes.lost=0}{routes.changed=0}"
		  " and change no route|. Routes: {routes.gained} gained, "
		  "{routes.lost} lost, {routes.changed} changed]." },
	{ .text = "{harmless=false}" },
	{ "Reset " NEIGHBOR ": {reason}", "resets" },
	{ "Neighbor " NEIGHBOR TALLIES("accepted", "accepted")
		TALLIES("sent", "sent    "),
	    "neighbors" },
	{ 0 },
};

const struct view view_dry_run = {
	.collection.layout.lines = { lines },
	.gather = gather,
	.report = report,
};
