/* A hash with a random key, because neighbors choose what is hashed. */
#pragma once

#include "common/base.h"

uint32_t hash_bytes(const void *, size_t len);
