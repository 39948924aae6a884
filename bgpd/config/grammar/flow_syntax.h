/* The tests of a `flowspec` statement. key_describe() prints them. */
#pragma once

#include "bgpd/config/lex/value.h"

bool read_flow(struct parser *, unsigned int af, uint8_t key[KEY_MAX]);
