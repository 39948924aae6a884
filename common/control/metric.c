/*
 * The text is version 0.0.4 of Prometheus's format, which every scraper reads.
 * Unlike OpenMetrics it has no types for information or for sets of states, so
 * those are gauges, and a counter is declared with its "_total".
 */
#include <inttypes.h>
#include <stdio.h>

#include "common/control/metric.h"
#include "common/text.h"

#define MILLION 1000000

static void
put_string(struct buf *out, const char *s)
{
	put_bytes(out, s, strlen(s) + 1);
}

void
metric_put(struct buf *out, const struct metric_sample *s)
{
	put_string(out, s->metric);
	put_string(out, s->type);
	put_string(out, s->help);
	put_string(out, s->suffix);
	put8(out, s->first);
	put8(out, s->millionths);
	put_bytes(out, &s->value, sizeof(s->value));
	for (size_t i = 0; i < s->label_count; i++) {
		put_string(out, s->labels[i].name);
		put16(out, s->labels[i].value.len);
		put_span(out, s->labels[i].value);
	}
}

/*
 * Reads a string that ends with a NUL. Only text that needs no escaping is
 * accepted: printable ASCII without backslashes.
 */
static bool
get_string(struct cursor *c, const char **s)
{
	uint8_t byte;

	*s = (const char *)c->at;
	while ((byte = get8(c)) != '\0')
		if (byte < ' ' || byte > '~' || byte == '\\')
			return false;
	return !c->overrun;
}

static bool
get_name(struct cursor *c, const char **s)
{
	return get_string(c, s) &&
	    (*s)[strspn(*s, "abcdefghijklmnopqrstuvwxyz_")] == '\0';
}

bool
metric_get(struct cursor *c, struct metric_sample *s)
{
	if (!get_name(c, &s->metric) || !get_name(c, &s->type) ||
	    !get_string(c, &s->help) || !get_name(c, &s->suffix))
		return false;
	s->first = get8(c) != 0;
	s->millionths = get8(c) != 0;
	get_bytes(c, &s->value, sizeof(s->value));
	for (s->label_count = 0;
	     c->left > 0 && s->label_count < METRIC_LABELS_MAX;) {
		struct metric_label *label = &s->labels[s->label_count++];

		if (!get_name(c, &label->name))
			return false;
		label->value = get_span(c, get16(c));
	}
	return cursor_done(c);
}

struct metric_number
metric_number(uint64_t value, bool millionths)
{
	uint64_t unit = millionths ? MILLION : 1;
	struct metric_number n;
	int len = snprintf(n.s, sizeof(n.s), "%" PRIu64, value / unit);

	if (value % unit == 0)
		return n;
	len += snprintf(n.s + len, sizeof(n.s) - len, ".%06" PRIu64,
	    value % unit);
	while (n.s[len - 1] == '0')
		n.s[--len] = '\0';
	return n;
}

/*
 * Appends name="value". The value is escaped twice: by text_escape(), and then
 * for Prometheus. A scraper undoes only the second.
 */
static void
format_label(struct buf *out, const struct metric_label *label)
{
	static struct buf text;

	text.len = 0;
	text_escape(&text, label->value);
	put_span(out, text_span(label->name));
	put_span(out, text_span("=\""));
	for (size_t i = 0; i < text.len; i++) {
		if (text.data[i] == '\\' || text.data[i] == '"')
			put8(out, '\\');
		put8(out, text.data[i]);
	}
	put8(out, '"');
}

void
metric_format(struct buf *out, const struct metric_sample *s)
{
	if (s->first)
		buf_printf(out, "# HELP %s %s\n# TYPE %s %s\n", s->metric,
		    s->help, s->metric, s->type);
	buf_printf(out, "%s%s", s->metric, s->suffix);
	for (size_t i = 0; i < s->label_count; i++) {
		put8(out, i == 0 ? '{' : ',');
		format_label(out, &s->labels[i]);
	}
	buf_printf(out, "%s %s\n", s->label_count > 0 ? "}" : "",
	    metric_number(s->value, s->millionths).s);
}
