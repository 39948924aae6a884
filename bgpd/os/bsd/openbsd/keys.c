/*
 * This file selects OpenBSD's dialect of PF_KEY, and checks its constants and
 * layouts in wire/pfkey.h against the system's headers.
 */
#include <sys/types.h>
#include <sys/socket.h>

#include <net/pfkeyv2.h>
#include <netinet/in.h>
#include <netinet/ip_ipsp.h>

#include "bgpd/os/bsd/keysock.h"
#include "bgpd/os/bsd/pfkey_check.h"

const enum pfkey_dialect keysock_dialect = PFKEY_OPENBSD;

SAME(PFKEY_INBOUND, IPSP_DIRECTION_IN);
SAME(PFKEY_OUTBOUND, IPSP_DIRECTION_OUT);
SAME(PFKEY_OPENBSD_INET6, AF_INET6);
SAME(PFKEY_OPENBSD_ADD_FLOW, SADB_X_ADDFLOW);
SAME(PFKEY_OPENBSD_DELETE_FLOW, SADB_X_DELFLOW);
SAME(PFKEY_OPENBSD_AH, SADB_SATYPE_AH);
SAME(PFKEY_OPENBSD_ESP, SADB_SATYPE_ESP);
SAME(PFKEY_OPENBSD_TCP_MD5, SADB_X_SATYPE_TCPSIGNATURE);
SAME(PFKEY_OPENBSD_EXT_SOURCE_MASK, SADB_X_EXT_SRC_MASK);
SAME(PFKEY_OPENBSD_EXT_DESTINATION_MASK, SADB_X_EXT_DST_MASK);
SAME(PFKEY_OPENBSD_EXT_PROTOCOL, SADB_X_EXT_PROTOCOL);
SAME(PFKEY_OPENBSD_EXT_FLOW_TYPE, SADB_X_EXT_FLOW_TYPE);
SAME(PFKEY_OPENBSD_EXT_SOURCE_FLOW, SADB_X_EXT_SRC_FLOW);
SAME(PFKEY_OPENBSD_EXT_DESTINATION_FLOW, SADB_X_EXT_DST_FLOW);
SAME(PFKEY_OPENBSD_REQUIRE, SADB_X_FLOW_TYPE_REQUIRE);
SAME(PFKEY_OPENBSD_STATIC, SADB_X_POLICYFLAGS_POLICY);

SAME_SIZE(pfkey_openbsd_protocol, sadb_protocol);
SAME_OFFSET(pfkey_openbsd_protocol, direction, sadb_protocol, direction);
SAME_OFFSET(pfkey_openbsd_protocol, flags, sadb_protocol, flags);
