/*
 * A metric that OpenBGPD also has keeps OpenBGPD's name and labels, so that
 * dashboards carry over. A figure that we do not have is left out, and never
 * given as zero.
 */
#include <assert.h>

#include "common/clock.h"
#include "common/text.h"
#include "bgpd/session/ctl/metrics_table.h"
#include "bgpd/session/rtr/rtr_client.h"

void
metrics_add_label(struct metric_sample *sample, const char *name,
    struct span value)
{
	assert(sample->label_count < METRIC_LABELS_MAX);
	if (value.len > 0)
		sample->labels[sample->label_count++] = (struct metric_label){
			name, value
		};
}

void
metrics_emit(struct sampler *s, uint64_t value)
{
	s->sample.value = value;
	s->take(s->arg, &s->sample);
	s->sample.first = false;
}

void
metrics_emit_labeled(struct sampler *s, const char *name, const char *text,
    uint64_t value)
{
	size_t before = s->sample.label_count;

	metrics_add_label(&s->sample, name, text_span(text));
	metrics_emit(s, value);
	s->sample.label_count = before;
}

void
metrics_emit_microseconds(struct sampler *s, uint64_t value)
{
	s->sample.millionths = true;
	metrics_emit(s, value);
	s->sample.millionths = false;
}

const uint64_t *
metrics_field(const struct sampler *s, const void *structure)
{
	return (const uint64_t *)((const char *)structure + s->metric->offset);
}

static void
read_neighbor(struct sampler *s, const struct neighbor *n)
{
	struct addr addr = prefix_addr(&n->key.prefix);
	char address[sizeof(struct addr_text) + INTERFACE_SIZE];
	struct metric_number as = metric_number(n->conf.remote_as != 0 ?
		n->conf.remote_as :
		open_as(&n->history.handshake.theirs),
	    false);

	snprintf(address, sizeof(address), "%s%s%s", ADDR_TEXT(&addr),
	    n->key.interface[0] != '\0' ? "%" : "", n->key.interface);
	metrics_add_label(&s->sample, "remote_addr", text_span(address));
	metrics_add_label(&s->sample, "remote_as", text_span(as.s));
	metrics_add_label(&s->sample, "description", text_span(n->conf.descr));
	metrics_add_label(&s->sample, "group", text_span(n->conf.group));
	s->neighbor = n;
	s->metric->read(s);
}

static void
read_caches(struct sampler *s)
{
	struct ctl_rtr cache;

	for (size_t i = 0; rtr_client_describe(&i, &cache);) {
		struct addr_text address = addr_text(&cache.remote);
		struct metric_number port = metric_number(cache.port, false);

		s->sample.label_count = 0;
		metrics_add_label(&s->sample, "remote_addr",
		    text_span(address.s));
		metrics_add_label(&s->sample, "remote_port", text_span(port.s));
		metrics_add_label(&s->sample, "description",
		    text_span(cache.descr));
		s->cache = &cache;
		s->metric->read(s);
	}
	s->cache = NULL;
}

void
metrics_table_read(struct sampler *s, const struct metric *m,
    const struct neighbor *n)
{
	s->sample = (struct metric_sample){ m->name, m->type, m->help, "",
		.first = s->metric != m || s->sample.first };
	s->metric = m;
	if (m->subject == OF_DAEMON)
		m->read(s);
	else if (m->subject == OF_CACHE)
		read_caches(s);
	else if (!neighbor_is_template(n))
		read_neighbor(s, n);
}

static void
read_duration(struct sampler *s)
{
	metrics_emit_microseconds(s, clock_us() - s->began_us);
}

/* The duration of the scrape comes last, so that it covers all the others. */
static const struct metric metrics_scrape[] = {
	{ "bgpd_scrape_seconds", "gauge", "Time taken to give these figures.",
	    OF_DAEMON, read_duration, 0 },
	{ 0 },
};

const struct metric *const metrics_tables[] = { metrics_daemon, metrics_rtr,
	metrics_neighbor, metrics_rde, metrics_scrape, NULL };
