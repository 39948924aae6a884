/*
 * This file selects the KAME dialect of PF_KEY, and checks its constants and
 * layouts in wire/pfkey.h against FreeBSD's headers.
 */
#include <sys/types.h>
#include <sys/socket.h>

#include <net/pfkeyv2.h>
#include <netinet/in.h>
#include <netipsec/ipsec.h>

#include "bgpd/os/bsd/keysock.h"
#include "bgpd/os/bsd/pfkey_check.h"

const enum pfkey_dialect keysock_dialect = PFKEY_KAME;

SAME(PFKEY_INBOUND, IPSEC_DIR_INBOUND);
SAME(PFKEY_OUTBOUND, IPSEC_DIR_OUTBOUND);
SAME(PFKEY_KAME_INET6, AF_INET6);
SAME(PFKEY_KAME_UPDATE_POLICY, SADB_X_SPDUPDATE);
SAME(PFKEY_KAME_DELETE_POLICY, SADB_X_SPDDELETE);
SAME(PFKEY_KAME_FLUSH_POLICIES, SADB_X_SPDFLUSH);
SAME(PFKEY_KAME_DELETE_POLICY_BY_ID, SADB_X_SPDDELETE2);
SAME(PFKEY_KAME_AH, SADB_SATYPE_AH);
SAME(PFKEY_KAME_ESP, SADB_SATYPE_ESP);
SAME(PFKEY_KAME_TCP_MD5, SADB_X_SATYPE_TCPSIGNATURE);
SAME(PFKEY_KAME_EXT_POLICY, SADB_X_EXT_POLICY);
SAME(PFKEY_KAME_EXT_MODE, SADB_X_EXT_SA2);
SAME(PFKEY_KAME_MAC_TCP_MD5, SADB_X_AALG_TCP_MD5);
SAME(PFKEY_KAME_SEQUENCE_WRAPS, SADB_X_EXT_CYCSEQ);
SAME(PFKEY_KAME_ANY_PROTOCOL, IPSEC_ULPROTO_ANY);
SAME(PFKEY_KAME_TRANSPORT, IPSEC_MODE_TRANSPORT);
SAME(PFKEY_KAME_PROTECT, IPSEC_POLICY_IPSEC);
SAME(PFKEY_KAME_REQUIRE, IPSEC_LEVEL_REQUIRE);

SAME_OFFSET(pfkey_address, protocol, sadb_address, proto);
SAME_OFFSET(pfkey_address, prefix_len, sadb_address, prefixlen);
SAME_SIZE(pfkey_kame_mode, sadb_x_sa2);
SAME_OFFSET(pfkey_kame_mode, mode, sadb_x_sa2, mode);
SAME_OFFSET(pfkey_kame_policy, direction, sadb_x_policy, dir);
SAME(sizeof(struct pfkey_extension) +
	offsetof(struct pfkey_kame_policy, request),
    sizeof(struct sadb_x_policy));
SAME(sizeof(struct pfkey_kame_request), sizeof(struct sadb_x_ipsecrequest));
SAME(offsetof(struct pfkey_kame_request, level),
    offsetof(struct sadb_x_ipsecrequest, sadb_x_ipsecrequest_level));
