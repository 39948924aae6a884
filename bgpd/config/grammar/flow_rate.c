#include <math.h>

#include "bgpd/config/grammar/flow_rate.h"

/* These are the rate communities of RFC 8955 sections 7.1 and 7.2. */
static const struct rate_kind {
	const char *subtype, *unit;
} rate_kinds[] = {
	{ "flow-rate", "byte" },
	{ "flow-pps", "packet" },
};

static const struct rate_kind *
kind_of(const struct community_pattern *p)
{
	struct community_pattern sample;

	for (size_t i = 0; i < nitems(rate_kinds); i++)
		if (community_parse(&sample, COMMUNITY_EXT,
			rate_kinds[i].subtype, "0:0") == NULL &&
		    sample.ext_subtype == p->ext_subtype)
			return &rate_kinds[i];
	return NULL;
}

static void
describe_rate(struct buf *out, float rate, const char *unit)
{
	if (!isfinite(rate))
		buf_printf(out, "not a finite number");
	else if (signbit(rate))
		buf_printf(out, "negative, and drops everything");
	else
		buf_printf(out, "%g, less than one %s a second", (double)rate,
		    unit);
}

void
flow_rate_check(struct parse_state *ps, const struct action *a,
    struct src_pos at)
{
	const struct community_pattern *p = &a->community;
	struct community_pattern meant;
	const struct rate_kind *kind;
	struct buf effect = { 0 }, advice = { 0 };
	float rate;

	if (a->kind != ACTION_COMMUNITY_ADD || p->kind != COMMUNITY_EXT ||
	    p->source[1] != FROM_VALUE || p->value[1] == 0 ||
	    (kind = kind_of(p)) == NULL)
		return;
	memcpy(&rate, &p->value[1], sizeof(rate));
	if (isfinite(rate) && rate >= 1)
		return;
	describe_rate(&effect, rate, kind->unit);

	meant = *p;
	rate = (float)p->value[1];
	memcpy(&meant.value[1], &rate, sizeof(rate));
	community_pattern_format(&advice, &meant);
	report_warning(&ps->sources, at,
	    "\"%s\" takes the bits of a float, so this rate is %s; for %u %ss a second, write \"%s\"",
	    kind->subtype, buf_string(&effect), p->value[1], kind->unit,
	    buf_string(&advice));
	buf_free(&effect);
	buf_free(&advice);
}
