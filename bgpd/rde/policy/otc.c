#include "common/wire/update.h"
#include "bgpd/rde/policy/otc.h"

enum role
otc_role_toward(const struct peer *peer, const struct neighbor_conf *conf,
    const struct family *family)
{
	return peer->ebgp && family_is_unicast(family) ? conf->role : ROLE_NONE;
}

/*
 * Returns true if the neighbor is our customer, our route server client or a
 * lateral peer. The routes that we send to it may then go on only to customers.
 */
static bool
sends_down(enum role role)
{
	return role == ROLE_PROVIDER || role == ROLE_RS || role == ROLE_PEER;
}

/*
 * Returns true if the neighbor is our provider, our route server or a lateral
 * peer. The routes that it sends to us may then go on only to customers.
 */
static bool
receives_down(enum role role)
{
	return role == ROLE_CUSTOMER || role == ROLE_RS_CLIENT ||
	    role == ROLE_PEER;
}

bool
otc_is_leak(enum role role, uint32_t neighbor_as, const struct attrs *a)
{
	struct span otc;

	if (!sends_down(role) || (otc = attrs_other(a, ATTR_OTC)).len == 0)
		return false;
	return role != ROLE_PEER || load32(otc.data) != neighbor_as;
}

bool
otc_forbids_export(enum role role, uint32_t attrset)
{
	struct attrset r;

	attrset_unpack(attrset, &r);
	return receives_down(role) && attrs_other(&r.attrs, ATTR_OTC).len > 0;
}

/* Adds OTC with this AS. Returns false if the attribute was already there. */
static bool
add_otc(struct attrs *a, uint32_t as)
{
	static struct buf others;
	uint8_t value[4];

	if (attrs_other(a, ATTR_OTC).len > 0)
		return false;
	store32(value, as);
	others.len = 0;
	put_span(&others, a->part[PART_OTHERS]);
	attribute_insert(&others, OPTIONAL_TRANSITIVE, ATTR_OTC,
	    (struct span){ value, sizeof(value) });
	a->part[PART_OTHERS] = buf_span(&others);
	return true;
}

bool
otc_import(enum role role, uint32_t neighbor_as, struct attrs *a)
{
	return receives_down(role) && add_otc(a, neighbor_as);
}

uint32_t
otc_export(enum role role, uint32_t local_as, uint32_t attrset)
{
	struct attrset r;

	attrset_unpack(attrset, &r);
	return sends_down(role) && add_otc(&r.attrs, local_as) ?
	    attrset_replace(attrset, &r) :
	    attrset;
}
