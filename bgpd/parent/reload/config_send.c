/*
 * Only the sets' contents can be huge. They follow the rest in pieces, each a
 * configuration that has nothing else, which config_receive() appends.
 */
#include "bgpd/parent/reload/config_send.h"

#define PIECE_ITEMS 4096

static bool
is_sent(const struct parcel *p)
{
	return p->begun && p->entries == p->config->set_entries.count &&
	    p->numbers == p->config->set_numbers.count;
}

static void
send_piece(struct parcel *p)
{
	const struct config *all = p->config;
	struct config piece = { .global = all->global };

	if (!p->begun)
		piece = *all;
	p->begun = true;
	piece.set_entries.count = MIN(PIECE_ITEMS,
	    all->set_entries.count - p->entries);
	piece.set_numbers.count = MIN(PIECE_ITEMS,
	    all->set_numbers.count - p->numbers);
	if (piece.set_entries.count > 0)
		piece.set_entries.items = &all->set_entries.items[p->entries];
	if (piece.set_numbers.count > 0)
		piece.set_numbers.items = &all->set_numbers.items[p->numbers];
	p->entries += piece.set_entries.count;
	p->numbers += piece.set_numbers.count;
	config_send(p->channel, p->type, &piece, p->reader);
}

bool
parcel_send(struct parcel *p)
{
	while (!is_sent(p) && !channel_is_full(p->channel))
		send_piece(p);
	return is_sent(p);
}
