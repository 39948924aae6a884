/*
 * These types describe a neighbor's TCP MD5 and IPsec protection. The keys
 * themselves stay in the parent and are never sent to a child process.
 *
 * The structures are compared as bytes, so they must have no padding, and their
 * unused bytes are zero.
 */
#pragma once

#include <string.h>

#include "common/base.h"

/* A key has at most this many bytes. */
#define KEY_SIZE_MAX 80

NO_PADDING_BEGIN

struct key {
	uint32_t len; /* in bytes; 0 if there is no key */
	uint8_t bytes[KEY_SIZE_MAX];
};

static inline bool
key_equal(const struct key *a, const struct key *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}

enum ipsec_protocol { IPSEC_NONE, IPSEC_ESP, IPSEC_AH };
enum ipsec_mac { MAC_MD5, MAC_SHA1, MAC_SHA256 };
enum ipsec_cipher { CIPHER_NONE, CIPHER_3DES, CIPHER_AES };

/* This is the part of a neighbor's `ipsec` setting that is not secret. */
struct ipsec_conf {
	uint32_t protocol; /* enum ipsec_protocol */
	uint32_t ike;	   /* true if IKE sets up the security associations */
};

/* This is a manually keyed security association (RFC 4301 section 4.1). */
struct association {
	uint32_t spi;	 /* 0 if there is no association */
	uint32_t mac;	 /* enum ipsec_mac */
	uint32_t cipher; /* enum ipsec_cipher */
	struct key mac_key, cipher_key;
};

/* This structure holds all the secrets of one neighbor or RPKI cache. */
struct keys {
	struct key md5;

	/* The TCP MD5 key was configured as a password, not in hex. */
	uint32_t md5_is_text;

	struct association associations[2]; /* indexed by enum direction */
};

NO_PADDING_END
