/*
 * This optimizer lets route server clients with four-octet ASes share a filter
 * program. A standard community (RFC 1997) has no room for such an AS, so the
 * operator gives the client a private AS number as an alias, as in "deny to
 * 192.0.2.7 community 0:64512". The compiler rewrites that to "the alias of the
 * neighbor's AS", which is the same rule for every client.
 *
 * The configuration does not declare aliases, so they are inferred. A number is
 * an alias if all outbound rules that match on it are for one four-octet AS. An
 * AS has at most one alias, the lowest such number. A wrong guess changes no
 * result, because the rewritten rule still matches the same community.
 */
#pragma once

#include "bgpd/config/model/config.h"

/*
 * An alias, which stands for a four-octet AS in a standard community, is one of
 * the private AS numbers 64512 to 65534 (RFC 6996).
 */
#define RS_ALIAS_FIRST 64512
#define RS_ALIAS_COUNT 1023

struct rs_aliases {
	/*
	 * Element i is the four-octet AS that the private AS number
	 * RS_ALIAS_FIRST + i stands for, or 0 for none.
	 */
	uint32_t owners[RS_ALIAS_COUNT];
};

/*
 * Infers from the outbound rules which private AS numbers stand for four-octet
 * ASes. The caller must zero the structure first.
 */
void rs_alias_find_all(struct rs_aliases *, const struct config *);

/*
 * If the match is for a standard community whose second field is a private AS
 * number, returns that number. Otherwise returns 0.
 */
uint32_t rs_alias_candidate(const struct match *);

/* Returns the four-octet AS that a private AS number stands for, or 0. */
static inline uint32_t
rs_alias_owner(const struct rs_aliases *a, uint32_t number)
{
	return number - RS_ALIAS_FIRST < RS_ALIAS_COUNT ?
	    a->owners[number - RS_ALIAS_FIRST] :
	    0;
}
