/* A neighbor's keys, which no child is sent. Unused bytes are zero. */
#pragma once

#include <string.h>

#include "common/base.h"

#define KEY_SIZE_MAX 80

#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"
struct key {
	uint32_t len; /* 0 if there is none */
	uint8_t bytes[KEY_SIZE_MAX];
};
#pragma GCC diagnostic pop

static inline bool
key_equal(const struct key *a, const struct key *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}

enum ipsec_protocol { IPSEC_NONE, IPSEC_ESP, IPSEC_AH };
enum ipsec_mac { MAC_MD5, MAC_SHA1, MAC_SHA256 };
enum ipsec_cipher { CIPHER_NONE, CIPHER_3DES, CIPHER_AES };

struct ipsec_conf {
	uint32_t protocol; /* enum ipsec_protocol */
	uint32_t ike;	   /* another daemon makes the associations */
};

/* A security association (RFC 4301 section 4.1), keyed by hand. */
#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"
struct association {
	uint32_t spi; /* 0 if there is none */
	uint32_t mac, cipher;
	struct key mac_key, cipher_key;
};
#pragma GCC diagnostic pop

struct keys {
	struct key md5;
	uint32_t md5_is_text;
	struct association associations[2]; /* by enum direction */
};
