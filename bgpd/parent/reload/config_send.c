/*
 * Only the contents of the sets can be huge, so they are sent in chunks. The
 * first chunk goes with the rest of the configuration. Each later one is a
 * configuration that has only the global options and more of the sets, which
 * config_receive() appends.
 */
#include "bgpd/parent/reload/config_send.h"

#define CHUNK_ITEMS 4096

static bool
is_sent(const struct config_sender *p)
{
	return p->begun && p->entries == p->config->set_entries.count &&
	    p->numbers == p->config->set_numbers.count;
}

static void
send_chunk(struct config_sender *p)
{
	const struct config *all = p->config;
	struct config chunk = { .global = all->global };

	if (!p->begun)
		chunk = *all;
	p->begun = true;
	chunk.set_entries.count = MIN(CHUNK_ITEMS,
	    all->set_entries.count - p->entries);
	chunk.set_numbers.count = MIN(CHUNK_ITEMS,
	    all->set_numbers.count - p->numbers);
	if (chunk.set_entries.count > 0)
		chunk.set_entries.items = &all->set_entries.items[p->entries];
	if (chunk.set_numbers.count > 0)
		chunk.set_numbers.items = &all->set_numbers.items[p->numbers];
	p->entries += chunk.set_entries.count;
	p->numbers += chunk.set_numbers.count;
	config_send(p->channel, p->type, &chunk, p->reader);
}

bool
config_send_more(struct config_sender *p)
{
	while (!is_sent(p) && !channel_is_full(p->channel))
		send_chunk(p);
	return is_sent(p);
}
