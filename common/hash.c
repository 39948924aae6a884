/*
 * SipHash-1-3 (Aumasson and Bernstein). A process chooses its key at first use.
 */
#include <stdlib.h>
#include <string.h>

#include "common/hash.h"

static inline uint64_t
rotate(uint64_t x, int bits)
{
	return x << bits | x >> (64 - bits);
}

static inline void
sip_round(uint64_t v[4])
{
	v[0] += v[1];
	v[2] += v[3];
	v[1] = rotate(v[1], 13) ^ v[0];
	v[3] = rotate(v[3], 16) ^ v[2];
	v[0] = rotate(v[0], 32) + v[3];
	v[2] += v[1];
	v[1] = rotate(v[1], 17) ^ v[2];
	v[3] = rotate(v[3], 21) ^ v[0];
	v[2] = rotate(v[2], 32);
}

static inline void
absorb(uint64_t v[4], uint64_t word)
{
	v[3] ^= word;
	sip_round(v);
	v[0] ^= word;
}

static inline uint64_t
load32_little(const uint8_t *p)
{
	return p[0] | p[1] << 8 | p[2] << 16 | (uint32_t)p[3] << 24;
}

/*
 * Reads up to seven bytes as a little-endian number, by loads that may overlap.
 * A loop here would be a quarter of the cost of hashing an IPv4 prefix.
 */
static inline uint64_t
load_tail(const uint8_t *p, size_t len)
{
	if (len >= 4)
		return load32_little(p) |
		    load32_little(p + len - 4) << 8 * (len - 4);
	if (len == 0)
		return 0;
	return p[0] | p[len / 2] << 8 * (len / 2) | p[len - 1] << 8 * (len - 1);
}

/* This is the state before any input, which depends only on the key. */
static uint64_t keyed[4];

static __attribute__((noinline)) void
choose_key(void)
{
	uint64_t key[2];

	arc4random_buf(key, sizeof(key));
	keyed[0] = key[0] ^ 0x736f6d6570736575;
	keyed[1] = key[1] ^ 0x646f72616e646f6d;
	keyed[2] = key[0] ^ 0x6c7967656e657261;
	keyed[3] = key[1] ^ 0x7465646279746573;
}

uint32_t
hash_bytes(const void *data, size_t len)
{
	const uint8_t *p = data;
	uint64_t v[4], word, last = (uint64_t)len << 56;

	if (keyed[0] == 0)
		choose_key();
	for (size_t i = 0; i < nitems(v); i++)
		v[i] = keyed[i];

	for (; len >= sizeof(word); p += sizeof(word), len -= sizeof(word)) {
		memcpy(&word, p, sizeof(word));
		absorb(v, word);
	}
	absorb(v, last | load_tail(p, len));

	v[2] ^= 0xff;
	sip_round(v);
	sip_round(v);
	sip_round(v);
	return (uint32_t)(v[0] ^ v[1] ^ v[2] ^ v[3]);
}
