#include "common/clock.h"
#include "common/wire/diagnostic.h"
#include "common/wire/message.h"
#include "bgpd/session/io/diag_tx.h"

/*
 * A diagnostic attribute's timestamp is not rewritten while it is younger than
 * this.
 */
#define FRESH_US 200

static void
locate_in_message(struct diag_stamps *s, struct span message, size_t offset,
    uint8_t code)
{
	struct diagnostic_element last;
	struct diag_stamp_site site = { 0 };
	struct attribute a;

	if (!diagnostic_find(message, code, &a) ||
	    !diagnostic_last(a.value, &last))
		return;
	if (last.timestamp != NULL) {
		site.timestamp = offset + (last.timestamp - message.data);
		site.odd = (last.timestamp - message.data) % 2;
	}
	if (last.checksum != NULL) {
		site.checksum = offset + (last.checksum - message.data);
		site.sum = diagnostic_sum(message);
	}
	VEC_PUSH(&s->sites, site);
}

void
diag_tx_locate(struct diag_stamps *s, struct span messages, uint8_t code)
{
	struct span message;

	for (struct cursor c = cursor_on(messages); message_next(&c, &message);)
		locate_in_message(s, message, message.data - messages.data,
		    code);
}

void
diag_tx_stamp(struct diag_stamps *s, uint8_t *messages)
{
	int64_t now = clock_unix_us();
	uint8_t timestamp[8];
	uint16_t sum;

	if (now >= s->time && now - s->time < FRESH_US)
		return;
	s->time = now;
	diagnostic_store_time(timestamp, now);
	sum = diagnostic_sum((struct span){ timestamp, sizeof(timestamp) });
	VEC_FOREACH(site, &s->sites) {
		if (site->timestamp != 0)
			memcpy(messages + site->timestamp, timestamp,
			    sizeof(timestamp));
		if (site->checksum != 0)
			store16(messages + site->checksum,
			    diagnostic_checksum(site->sum,
				site->timestamp != 0 ? sum : 0, site->odd));
	}
}
