#include "common/control/explain.h"
#include "common/wire/aspath.h"
#include "bgpd/config/rule_text.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/ctl/filter_trace.h"
#include "bgpd/rde/import/runtime_config.h"

/* Long rules, paths and lists of communities are cut, to bound the record. */
#define TEXT_MAX 2048

static void
put_abridged(struct buf *out, const struct buf *text)
{
	put_bytes(out, text->data, MIN(text->len, TEXT_MAX));
	if (text->len > TEXT_MAX)
		buf_printf(out, "...");
}

static void
say_localpref(struct buf *out, const struct attrset *r, int part UNUSED)
{
	buf_printf(out, "%u", r->attrs.localpref);
}

static void
say_med(struct buf *out, const struct attrset *r, int part UNUSED)
{
	if (r->attrs.has & ATTRS_MED)
		buf_printf(out, "%u", r->attrs.med);
}

static void
say_weight(struct buf *out, const struct attrset *r, int part UNUSED)
{
	buf_printf(out, "%u", r->weight);
}

static void
say_origin(struct buf *out, const struct attrset *r, int part UNUSED)
{
	buf_printf(out, "%s", origin_name(r->attrs.origin));
}

static void
say_nexthop(struct buf *out, const struct attrset *r, int part UNUSED)
{
	static const char *const modes[] = { "", " (self)", " (no-modify)",
		" (blackhole)", " (reject)" };

	buf_printf(out, "%s%s",
	    r->nexthop != 0 ? ADDR_TEXT(&nexthop_at(r->nexthop)->addr) : "ours",
	    modes[r->nexthop_mode]);
}

static void
say_path(struct buf *out, const struct attrset *r, int part)
{
	aspath_format(out, r->attrs.part[part]);
}

static void
say_communities(struct buf *out, const struct attrset *r, int part)
{
	struct span set = r->attrs.part[part];
	int kind = part - PART_COMMUNITIES;

	for (size_t at = 0; at < set.len; at += community_size(kind)) {
		if (at > 0)
			put8(out, ' ');
		community_format(out, kind, set.data + at);
	}
}

static void
say_label(struct buf *out, const struct attrset *r, int kind)
{
	uint32_t number = kind == ACTION_PFTABLE ? r->extras.pftable :
						   r->extras.rtlabel;

	for (size_t i = 0; number != 0 && i < rde.config->actions.count; i++) {
		const struct action *a = &rde.config->actions.items[i];

		if (a->kind == kind && a->label.number == number) {
			buf_printf(out, "%s", a->label.name);
			return;
		}
	}
}

/* All that an action can change. */
static const struct aspect {
	const char *name;
	void (*say)(struct buf *, const struct attrset *, int part);
	int part;
} aspects[ASPECTS] = {
	{ "localpref", say_localpref, 0 },
	{ "med", say_med, 0 },
	{ "weight", say_weight, 0 },
	{ "origin", say_origin, 0 },
	{ "nexthop", say_nexthop, 0 },
	{ "AS path", say_path, PART_AS_PATH },
	{ "communities", say_communities, PART_COMMUNITIES },
	{ "extended communities", say_communities, PART_EXT_COMMUNITIES },
	{ "large communities", say_communities, PART_LARGE_COMMUNITIES },
	{ "pftable", say_label, ACTION_PFTABLE },
	{ "rtlabel", say_label, ACTION_RTLABEL },
};

/* Notes how the route is now, and appends how that differs from before. */
static void
take_stock(struct recount *rc, const struct attrset *r, struct buf *changes)
{
	for (size_t i = 0; i < ASPECTS; i++) {
		struct buf now = { 0 }, *before = &rc->before[i];

		aspects[i].say(&now, r, aspects[i].part);
		if (now.len == 0)
			buf_printf(&now, "none");
		if (changes != NULL &&
		    !span_equal(buf_span(before), buf_span(&now))) {
			buf_printf(changes, "%s%s ",
			    changes->len > 0 ? "; " : "", aspects[i].name);
			put_abridged(changes, before);
			buf_printf(changes, " -> ");
			put_abridged(changes, &now);
		}
		buf_free(before);
		*before = now;
	}
}

static void
on_start(struct observer *o, const struct attrset *r)
{
	struct recount *rc = (struct recount *)o;

	rc->decisive = NULL;
	if (rc->channel != NULL)
		take_stock(rc, r, NULL);
}

static void
on_match(struct observer *o, size_t clause, const struct attrset *r)
{
	struct recount *rc = (struct recount *)o;
	const struct rule *rule =
	    &rc->config->rules.items[rc->rules.items[clause]];
	struct buf text = { 0 }, changes = { 0 }, *out;

	if (rule->verdict != RULE_MATCH)
		rc->decisive = rule;
	if (rc->channel == NULL)
		return;
	take_stock(rc, r, &changes);
	out = channel_begin(rc->channel, CTL_RULE, 0);
	put_bytes(out, &(struct ctl_rule){ rule->line },
	    sizeof(struct ctl_rule));
	buf_printf(out, "%s%c%s ", rc->config->file_names.items + rule->file,
	    '\0', rule_text_verdict(rule));
	rule_text_format(&text, rc->config, rule);
	put_abridged(out, &text);
	buf_printf(out, "%c%s%c", '\0', buf_string(&changes), '\0');
	channel_end(rc->channel);
	buf_free(&text);
	buf_free(&changes);
}

const struct program *
filter_trace_begin(struct recount *rc, const struct policy_target *target,
    struct channel *channel)
{
	*rc = (struct recount){ { on_start, on_match }, channel,
		.config = rde.config };
	return policy_compile_verbatim(rde.runtime->policy, target, &rc->rules);
}

void
filter_trace_denial(const struct recount *rc, struct buf *out)
{
	if (rc->decisive == NULL)
		buf_printf(out, "no rule allows it");
	else
		buf_printf(out, "denied by %s:%u",
		    rc->config->file_names.items + rc->decisive->file,
		    rc->decisive->line);
}

void
filter_trace_end(struct recount *rc)
{
	VEC_FREE(&rc->rules);
	for (size_t i = 0; i < ASPECTS; i++)
		buf_free(&rc->before[i]);
}
