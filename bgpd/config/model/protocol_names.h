#pragma once

#include "common/buf.h"

struct protocol_name {
	const char *name;
	uint8_t number;
	bool is_daemon;
};

extern const struct protocol_name protocol_names[];
extern const size_t protocol_name_count;

void protocol_format(struct buf *, uint32_t number);
bool protocol_is_a_daemon(uint32_t number);
