/*
 * The components of a `flowspec` statement (RFC 8955 and RFC 8956), parsed into
 * their wire format. key_describe() prints them.
 */
#pragma once

#include "bgpd/config/lex/value.h"

/* Reads the components of a flow, and writes the flow's RIB key to `key`. */
bool read_flow(struct parser *, unsigned int af, uint8_t key[KEY_MAX]);
