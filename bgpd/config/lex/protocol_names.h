/* The protocols of kernel routes, by the names that ip-route(8) gives them. */
#pragma once

#include "bgpd/config/lex/parser.h"

/* Reads a name or a number. */
bool protocol_read(struct parser *, uint32_t *number);
void protocol_format(struct buf *, uint32_t number);

/* False for the routes of the kernel, the operator and network managers. */
bool protocol_is_a_daemon(uint32_t number);
