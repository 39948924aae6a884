#include <time.h>

#include "common/wire/aspath.h"
#include "bgpd/rde/rpki/rov_aspa.h"
#include "bgpd/rde/rpki/rpki.h"

/* These are the results of the ASPA draft's provider authorization function. */
enum provider_auth { NO_ATTESTATION, PROVIDER, NOT_PROVIDER };

/*
 * A ramp is a series of customer-to-provider hops that begins at one end of an
 * AS path. Its length is counted in ASes. `min` counts as far as ASPAs confirm
 * every hop, and `max` as far as no ASPA contradicts one.
 */
struct ramp {
	size_t min, max;
};

static bool
has_expired(uint32_t expires)
{
	return expires != 0 && expires <= time(NULL);
}

enum ovs
rov_validate_in_set(const struct config *config, const struct set *set,
    const struct prefix *prefix, uint32_t as)
{
	enum ovs state = OVS_NOT_FOUND;

	for (const struct set_entry *e =
		 config_first_cover(config, set, prefix);
	     e != NULL; e = set_next(e)) {
		if (has_expired(e->expires))
			continue;
		if (as != 0 && e->as == as && prefix->len <= e->max_len)
			return OVS_VALID;
		state = OVS_INVALID;
	}
	return state;
}

enum ovs
rov_validate(const struct config *config, const struct prefix *prefix,
    uint32_t as)
{
	struct addr addr = prefix_addr(prefix);
	enum ovs state = OVS_NOT_FOUND;

	if (prefix->af == AF_UNSPEC)
		return state;
	if (config->global.roa_set != 0)
		state = rov_validate_in_set(config,
		    &config->sets.items[config->global.roa_set - 1], prefix,
		    as);

	/* The caches' ROAs are hashed, so each covering prefix is looked up. */
	for (int len = prefix->len; state != OVS_VALID && len >= 0; len--) {
		struct prefix cover;

		if (!rpki_has_roa_of_length(prefix->af, len))
			continue;
		cover = prefix_make(&addr, len);
		for (const struct rpki_record *r = rpki_first_roa(&cover);
		     r != NULL && state != OVS_VALID; r = rpki_next_record(r))
			state = as != 0 && r->as == as &&
				prefix->len <= r->max_len ?
			    OVS_VALID :
			    OVS_INVALID;
	}
	return state;
}

uint32_t
rov_origin_as(const struct config *config, const struct attrset *r)
{
	struct span path = r->attrs.part[PART_AS_PATH];

	return path.len > 0 ? aspath_origin(path) : config->global.as;
}

/* Says whether the RPKI caches list `provider` as a provider of `customer`. */
static enum provider_auth
provider_authorized_by_rtr(uint32_t customer, uint32_t provider,
    unsigned int af)
{
	if (!rpki_has_aspa(customer, af))
		return NO_ATTESTATION;
	return rpki_has_provider(customer, provider, af) ? PROVIDER :
							   NOT_PROVIDER;
}

/*
 * Says whether `provider` is a provider of the customer `as`. It is if either
 * the RPKI caches or the configured `aspa-set` list it.
 */
static enum provider_auth
provider_authorized(const struct config *config, uint32_t as, uint32_t provider,
    unsigned int af)
{
	enum provider_auth found = provider_authorized_by_rtr(as, provider, af);
	const struct aspa_entry *all = config->aspas.items;
	size_t count = config->aspas.count;

	for (size_t i = aspa_set_find(all, count, as);
	     i < count && all[i].customer == as && found != PROVIDER; i++)
		if (!has_expired(all[i].expires))
			found = all[i].provider == provider &&
				(all[i].af == AF_UNSPEC || all[i].af == af) ?
			    PROVIDER :
			    NOT_PROVIDER;
	return found;
}

/*
 * Measures the run of customer-to-provider hops (the ASPA draft's "ramp") that
 * begins at `hop_as`, which points to one end of an array of `count` ASes.
 * `step` is 1 or -1, and leads toward the other end.
 */
static struct ramp
measure_ramp(const struct config *config, unsigned int af,
    const uint32_t *hop_as, int step, size_t count)
{
	struct ramp ramp = { 1, 1 };

	for (; ramp.max < count; ramp.max++, hop_as += step) {
		enum provider_auth hop = provider_authorized(config, hop_as[0],
		    hop_as[step], af);

		if (hop == NOT_PROVIDER)
			break;
		if (hop == PROVIDER && ramp.min == ramp.max)
			ramp.min++;
	}
	return ramp;
}

enum avs
aspa_verify(const struct config *config, enum role role, uint32_t neighbor_as,
    unsigned int af, struct span as_path)
{
	static VEC(uint32_t) hops; /* no repeats; the origin is last */
	struct ramp up, down = { 0 };

	if (role == ROLE_NONE)
		return AVS_UNKNOWN;
	hops.count = 0;
	ASPATH_FOREACH(w, as_path) {
		if (w.type != AS_SEQUENCE)
			return AVS_INVALID;
		if (hops.count == 0 || hops.items[hops.count - 1] != w.as)
			VEC_PUSH(&hops, w.as);
	}
	if (hops.count == 0 ||
	    (role != ROLE_RS_CLIENT && hops.items[0] != neighbor_as))
		return AVS_INVALID;
	up = measure_ramp(config, af, &hops.items[hops.count - 1], -1,
	    hops.count);

	/* Only a route from our provider may have a down-ramp as well. */
	if (role == ROLE_CUSTOMER)
		down = measure_ramp(config, af, hops.items, 1, hops.count);
	if (up.max + down.max < hops.count)
		return AVS_INVALID;
	return up.min + down.min < hops.count ? AVS_UNKNOWN : AVS_VALID;
}
