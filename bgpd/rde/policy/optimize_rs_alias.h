/*
 * A basic community has no room for a four-octet AS, so a route server gives
 * such a member a private number to stand for it: "deny to 192.0.2.7 community
 * 0:64512". Knowing these aliases lets the members share one program.
 *
 * No file declares them. A number is taken for one if only the rules for a
 * single AS test for it, and that AS has no other. A wrong guess changes no
 * result.
 */
#pragma once

#include "bgpd/config/model/config.h"

#define RS_ALIAS_FIRST 64512 /* RFC 6996 */
#define RS_ALIAS_COUNT 1023

struct rs_aliases {
	uint32_t owners[RS_ALIAS_COUNT];
};

/* Fills in a zeroed one. */
void rs_alias_find_all(struct rs_aliases *, const struct config *);

/* The number in a test that could be an alias, or 0. */
uint32_t rs_alias_candidate(const struct match *);

/* The AS that the number stands for, or 0. */
static inline uint32_t
rs_alias_owner(const struct rs_aliases *a, uint32_t number)
{
	return number - RS_ALIAS_FIRST < RS_ALIAS_COUNT ?
	    a->owners[number - RS_ALIAS_FIRST] :
	    0;
}
