/*
 * Only the contents of the sets can be huge, so they are sent in chunks. The
 * first chunk goes with the rest of the configuration. Each later one is a
 * configuration that has only the global options and more of the sets, which
 * config_receive() appends.
 */
#include "bgpd/parent/reload/config_send.h"

#define CHUNK_ITEMS 4096

/* Points the vector `chunk` at the next items of `all`, and advances `sent`. */
#define TAKE_CHUNK(chunk, all, sent)                                    \
	do {                                                            \
		(chunk).count = MIN(CHUNK_ITEMS, (all).count - (sent)); \
		if ((chunk).count > 0)                                  \
			(chunk).items = &(all).items[sent];             \
		(sent) += (chunk).count;                                \
	} while (0)

static bool
is_sent(const struct config_sender *p)
{
	return p->begun && p->entries == p->config->set_entries.count &&
	    p->numbers == p->config->set_numbers.count &&
	    p->aspas == p->config->aspas.count;
}

static void
send_chunk(struct config_sender *p)
{
	const struct config *all = p->config;
	struct config chunk = { .global = all->global };

	if (!p->begun)
		chunk = *all;
	p->begun = true;
	TAKE_CHUNK(chunk.set_entries, all->set_entries, p->entries);
	TAKE_CHUNK(chunk.set_numbers, all->set_numbers, p->numbers);
	TAKE_CHUNK(chunk.aspas, all->aspas, p->aspas);
	config_send(p->channel, p->type, &chunk, p->reader);
}

bool
config_send_more(struct config_sender *p)
{
	while (!is_sent(p) && !channel_is_full(p->channel))
		send_chunk(p);
	return is_sent(p);
}
