/* Sending a configuration no faster than it is read, so as not to copy it. */
#pragma once

#include "bgpd/config/model/config.h"

/* Set the first four; the rest starts as zero. */
struct config_sender {
	struct channel *channel;
	uint16_t type;
	const struct config *config;
	enum config_reader reader;

	bool begun;
	size_t entries, numbers; /* of the sets, sent so far */
};

/* Sends until the channel is full. Says whether all has been sent. */
bool config_send_more(struct config_sender *);
