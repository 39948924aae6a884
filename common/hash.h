/*
 * The hash function for all tables. It has a random key, because neighbors
 * choose the prefixes and attributes that are hashed, and could otherwise make
 * them collide.
 */
#pragma once

#include "common/base.h"

/*
 * Returns a hash of the bytes. It depends on a random key, so it must not be
 * compared with a hash from another process.
 */
uint32_t hash_bytes(const void *, size_t len);
