/*
 * These assertions check the PF_KEY constants and layouts that both systems
 * share in wire/pfkey.h against the system's own headers. Each system's keys.c
 * includes this file after <net/pfkeyv2.h>.
 */
#pragma once

#include <netinet/in.h>

#include "bgpd/os/bsd/wire/pfkey.h"

#define SAME(ours, theirs) _Static_assert((ours) == (theirs), #theirs)

/* Checks the size of a structure of ours that follows a pfkey_extension. */
#define SAME_SIZE(ours, theirs)                                    \
	SAME(sizeof(struct pfkey_extension) + sizeof(struct ours), \
	    sizeof(struct theirs))

/* Checks a field's offset in a structure that follows a pfkey_extension. */
#define SAME_OFFSET(ours, field, theirs, their_field)                       \
	SAME(sizeof(struct pfkey_extension) + offsetof(struct ours, field), \
	    offsetof(struct theirs, theirs##_##their_field))

SAME(PFKEY_VERSION, PF_KEY_V2);
SAME(PFKEY_ADD, SADB_ADD);
SAME(PFKEY_DELETE, SADB_DELETE);
SAME(PFKEY_FLUSH, SADB_FLUSH);
SAME(PFKEY_EXT_SA, SADB_EXT_SA);
SAME(PFKEY_EXT_SOURCE, SADB_EXT_ADDRESS_SRC);
SAME(PFKEY_EXT_DESTINATION, SADB_EXT_ADDRESS_DST);
SAME(PFKEY_EXT_MAC_KEY, SADB_EXT_KEY_AUTH);
SAME(PFKEY_EXT_CIPHER_KEY, SADB_EXT_KEY_ENCRYPT);
SAME(PFKEY_MATURE, SADB_SASTATE_MATURE);
SAME(PFKEY_MAC_MD5, SADB_AALG_MD5HMAC);
SAME(PFKEY_MAC_SHA1, SADB_AALG_SHA1HMAC);
SAME(PFKEY_MAC_SHA256, SADB_X_AALG_SHA2_256);
SAME(PFKEY_CIPHER_3DES, SADB_EALG_3DESCBC);
SAME(PFKEY_CIPHER_NULL, SADB_EALG_NULL);
SAME(PFKEY_CIPHER_AES, SADB_X_EALG_AES);
SAME(PFKEY_INET, AF_INET);
SAME(PFKEY_IP_TCP, IPPROTO_TCP);
SAME(PFKEY_IP_ESP, IPPROTO_ESP);
SAME(PFKEY_IP_AH, IPPROTO_AH);

SAME(PFKEY_SOCKADDR_SIZE, sizeof(struct sockaddr));
SAME(PFKEY_SOCKADDR_SIZE, sizeof(struct sockaddr_in));
SAME(PFKEY_SOCKADDR6_SIZE, sizeof(struct sockaddr_in6));
SAME(PFKEY_SOCKADDR_FAMILY, offsetof(struct sockaddr, sa_family));
SAME(PFKEY_SOCKADDR_PORT, offsetof(struct sockaddr_in, sin_port));
SAME(PFKEY_SOCKADDR_PORT, offsetof(struct sockaddr_in6, sin6_port));
SAME(PFKEY_SOCKADDR_ADDRESS, offsetof(struct sockaddr_in, sin_addr));
SAME(PFKEY_SOCKADDR6_ADDRESS, offsetof(struct sockaddr_in6, sin6_addr));

SAME(sizeof(struct pfkey_header), sizeof(struct sadb_msg));
SAME(offsetof(struct pfkey_header, error),
    offsetof(struct sadb_msg, sadb_msg_errno));
SAME(offsetof(struct pfkey_header, pid),
    offsetof(struct sadb_msg, sadb_msg_pid));
SAME(sizeof(struct pfkey_extension), sizeof(struct sadb_ext));
SAME_SIZE(pfkey_sa, sadb_sa);
SAME_OFFSET(pfkey_sa, state, sadb_sa, state);
SAME_OFFSET(pfkey_sa, mac, sadb_sa, auth);
SAME_OFFSET(pfkey_sa, cipher, sadb_sa, encrypt);
SAME_SIZE(pfkey_key, sadb_key);
SAME_OFFSET(pfkey_key, bits, sadb_key, bits);
SAME_SIZE(pfkey_address, sadb_address);
