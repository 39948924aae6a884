/*
 * Address families (AFI and SAFI), one row each. The tables know a route by
 * its key: bytes of a size fixed by the family, which memcmp() sorts.
 */
#pragma once

#include "common/addr.h"
#include "common/buf.h"

enum family_id { FAMILY_IPV4, FAMILY_IPV6, FAMILY_COUNT };

#define FAMILY_BIT(id) (1U << (id))
#define KEY_MAX	       17

struct family {
	enum family_id id;
	const char *name; /* "IPv4 unicast" */
	uint16_t afi;
	uint8_t safi;
	uint8_t af;
	uint8_t key_size;

	/* NLRI to key and back. Reading fails on a syntax error. */
	bool (*get)(struct cursor *, uint8_t *key);
	void (*put)(struct buf *, const uint8_t *key);
};

extern const struct family families[FAMILY_COUNT];

/* These return NULL for a family that we do not speak. */
const struct family *family_find(uint16_t afi, uint8_t safi);
const struct family *family_unicast(unsigned int af);

struct prefix key_to_prefix(const struct family *, const uint8_t *key);
void key_from_prefix(const struct prefix *, uint8_t *key);
