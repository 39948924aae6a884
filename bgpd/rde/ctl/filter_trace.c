#include "common/control/explain.h"
#include "common/wire/aspath.h"
#include "bgpd/config/rule_text.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/ctl/filter_trace.h"
#include "bgpd/rde/import/runtime_config.h"

/*
 * A rule, an AS path or a list of communities is cut off after this many bytes
 * of text, so that a CTL_RULE message has a bounded size.
 */
#define TEXT_MAX 2048

static void
put_truncated(struct buf *out, const struct buf *text)
{
	put_bytes(out, text->data, MIN(text->len, TEXT_MAX));
	if (text->len > TEXT_MAX)
		buf_printf(out, "...");
}

static void
format_localpref(struct buf *out, const struct attrset *r, int part UNUSED)
{
	buf_printf(out, "%u", r->attrs.localpref);
}

static void
format_med(struct buf *out, const struct attrset *r, int part UNUSED)
{
	if (r->attrs.has & ATTRS_MED)
		buf_printf(out, "%u", r->attrs.med);
}

static void
format_weight(struct buf *out, const struct attrset *r, int part UNUSED)
{
	buf_printf(out, "%u", r->weight);
}

static void
format_origin(struct buf *out, const struct attrset *r, int part UNUSED)
{
	buf_printf(out, "%s", origin_name(r->attrs.origin));
}

static void
format_nexthop(struct buf *out, const struct attrset *r, int part UNUSED)
{
	static const char *const modes[] = { "", " (self)", " (no-modify)",
		" (blackhole)", " (reject)" };

	buf_printf(out, "%s%s",
	    r->nexthop != 0 ? ADDR_TEXT(&nexthop_at(r->nexthop)->addr) : "ours",
	    modes[r->nexthop_mode]);
}

static void
format_path(struct buf *out, const struct attrset *r, int part)
{
	aspath_format(out, r->attrs.part[part]);
}

static void
format_communities(struct buf *out, const struct attrset *r, int part)
{
	struct span set = r->attrs.part[part];
	int kind = part - PART_COMMUNITIES;

	for (size_t at = 0; at < set.len; at += community_size(kind)) {
		if (at > 0)
			put8(out, ' ');
		community_format(out, kind, set.data + at);
	}
}

/*
 * Appends the name of the route's pftable or rtlabel. The attribute set has
 * only its number, so the name is taken from an action that sets it.
 */
static void
format_label(struct buf *out, const struct attrset *r, int kind)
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

/*
 * Lists everything that an action can change. `part` is passed to the function,
 * and is an enum attr_part or, for format_label(), an enum action_kind.
 */
static const struct traced_field {
	const char *name;
	void (*format)(struct buf *, const struct attrset *, int part);
	int part;
} traced_fields[FILTER_TRACE_FIELDS] = {
	{ "localpref", format_localpref, 0 },
	{ "med", format_med, 0 },
	{ "weight", format_weight, 0 },
	{ "origin", format_origin, 0 },
	{ "nexthop", format_nexthop, 0 },
	{ "AS path", format_path, PART_AS_PATH },
	{ "communities", format_communities, PART_COMMUNITIES },
	{ "extended communities", format_communities, PART_EXT_COMMUNITIES },
	{ "large communities", format_communities, PART_LARGE_COMMUNITIES },
	{ "pftable", format_label, ACTION_PFTABLE },
	{ "rtlabel", format_label, ACTION_RTLABEL },
};

/*
 * Stores the text of each of the route's traced_fields[] in `trace->before`.
 * Unless `changes` is NULL, appends "name old -> new" to `changes` for each
 * field that differs from its stored text.
 */
static void
snapshot_fields(struct filter_trace *trace, const struct attrset *r,
    struct buf *changes)
{
	for (size_t i = 0; i < FILTER_TRACE_FIELDS; i++) {
		struct buf now = { 0 }, *before = &trace->before[i];

		traced_fields[i].format(&now, r, traced_fields[i].part);
		if (now.len == 0)
			buf_printf(&now, "none");
		if (changes != NULL &&
		    !span_equal(buf_span(before), buf_span(&now))) {
			buf_printf(changes, "%s%s ",
			    changes->len > 0 ? "; " : "",
			    traced_fields[i].name);
			put_truncated(changes, before);
			buf_printf(changes, " -> ");
			put_truncated(changes, &now);
		}
		buf_free(before);
		*before = now;
	}
}

static void
on_start(struct filter_observer *o, const struct attrset *r)
{
	struct filter_trace *trace = (struct filter_trace *)o;

	trace->deciding_rule = NULL;
	if (trace->channel != NULL)
		snapshot_fields(trace, r, NULL);
}

/* Sends a CTL_RULE, in the layout that struct ctl_rule describes. */
static void
on_match(struct filter_observer *o, size_t rule_index, const struct attrset *r)
{
	struct filter_trace *trace = (struct filter_trace *)o;
	const struct rule *rule =
	    &trace->config->rules.items[trace->rules.items[rule_index]];
	struct buf text = { 0 }, changes = { 0 }, *out;

	if (rule->verdict != RULE_MATCH)
		trace->deciding_rule = rule;
	if (trace->channel == NULL)
		return;
	snapshot_fields(trace, r, &changes);
	out = channel_begin(trace->channel, CTL_RULE, 0);
	put_bytes(out, &(struct ctl_rule){ rule->line },
	    sizeof(struct ctl_rule));
	buf_printf(out, "%s%c%s ", trace->config->file_names.items + rule->file,
	    '\0', rule_text_verdict(rule));
	rule_text_format(&text, trace->config, rule);
	put_truncated(out, &text);
	buf_printf(out, "%c%s%c", '\0', buf_string(&changes), '\0');
	channel_end(trace->channel);
	buf_free(&text);
	buf_free(&changes);
}

const struct filter_program *
filter_trace_begin(struct filter_trace *trace,
    const struct policy_target *target, struct channel *channel)
{
	*trace = (struct filter_trace){ { on_start, on_match }, channel,
		.config = rde.config };
	return policy_compile_verbatim(rde.runtime->policy, target,
	    &trace->rules);
}

void
filter_trace_denial(const struct filter_trace *trace, struct buf *out)
{
	if (trace->deciding_rule == NULL)
		buf_printf(out, "no rule allows it");
	else
		buf_printf(out, "denied by %s:%u",
		    trace->config->file_names.items +
			trace->deciding_rule->file,
		    trace->deciding_rule->line);
}

void
filter_trace_end(struct filter_trace *trace)
{
	VEC_FREE(&trace->rules);
	for (size_t i = 0; i < FILTER_TRACE_FIELDS; i++)
		buf_free(&trace->before[i]);
}
