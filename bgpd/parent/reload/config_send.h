/*
 * Sends a configuration no faster than the receiver reads it, so that a large
 * one is never copied whole into a channel's buffer.
 */
#pragma once

#include "bgpd/config/model/config.h"

/*
 * The caller sets `channel`, `type`, `config` and `reader`, and zeroes the
 * rest.
 */
struct config_sender {
	struct channel *channel;
	uint16_t type;
	const struct config *config;
	enum config_recipient reader;

	bool begun;

	/*
	 * This many items of the configuration's `set_entries`, `set_numbers`
	 * and `aspas` have been sent.
	 */
	size_t entries, numbers, aspas;
};

/*
 * Sends until the channel is full. Returns true once everything has been sent.
 */
bool config_send_more(struct config_sender *);
