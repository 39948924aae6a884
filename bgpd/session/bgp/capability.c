#include "common/wire/describe.h"
#include "bgpd/config/option_effect.h"
#include "bgpd/session/bgp/capability.h"

#define HOLDTIME_MIN	   3 /* RFC 4271 section 4.2 */
#define CODE_MULTIPROTOCOL 1

/*
 * Returns those of the families whose routes may have an IPv6 next hop (RFC
 * 8950 section 3).
 */
static uint32_t
could_take_ipv6_nexthops(uint32_t bits)
{
	return bits & families_of_af(AF_INET) &
	    ~(families_of_safi(SAFI_FLOW) | families_of_safi(SAFI_MVPN));
}

struct open
capability_local_open(const struct neighbor_conf *conf,
    const struct global_conf *global)
{
	struct open o = { .short_as = conf->local_short_as,
		.holdtime = conf->holdtime,
		.bgpid = global->router_id,
		.extended = conf->extended_open };

	if (!conf->capabilities)
		return o;
	o.capabilities = CAP_BIT(CAP_MULTIPROTOCOL) |
	    option_capabilities_at(conf, ANNOUNCE_YES);
	o.families = conf->families;
	o.as4 = conf->local_as;
	if (open_has(&o, CAP_EXTENDED_NEXTHOP))
		o.ipv6_nexthops = could_take_ipv6_nexthops(conf->families);
	if (o.ipv6_nexthops == 0)
		o.capabilities &= ~CAP_BIT(CAP_EXTENDED_NEXTHOP);
	if (open_has(&o, CAP_ROLE))
		o.role = conf->role;
	if (open_has(&o, CAP_RESTART))
		o.restart = (struct restart_capability){ conf->families,
			.seconds = conf->restart_time,
			.notification = conf->graceful_notification };
	o.add_path_receive = conf->add_path_receive ? conf->families : 0;
	o.add_path_send = conf->add_path_send.mode ? conf->families : 0;
	if (o.add_path_receive != 0 || o.add_path_send != 0)
		o.capabilities |= CAP_BIT(CAP_ADD_PATH);
	if (conf->software_version != VERSION_NO) {
		o.capabilities |= CAP_BIT(CAP_SOFTWARE_VERSION);
		o.version_bare = conf->software_version == VERSION_BARE;
		o.version_len = strlen(global->software_version);
		memcpy(o.version, global->software_version, o.version_len);
	}
	return o;
}

static bool
same_on_the_wire(const struct open *a, const struct open *b)
{
	struct buf first = { 0 }, second = { 0 };
	bool same;

	open_put(&first, a);
	open_put(&second, b);
	same = span_equal(buf_span(&first), buf_span(&second));
	buf_free(&first);
	buf_free(&second);
	return same;
}

/*
 * Returns the name of a setting that accounts for the difference between two
 * OPENs of ours, which must differ.
 */
static const char *
changed_setting(const struct open *a, const struct open *b)
{
	if (a->bgpid != b->bgpid)
		return "router-id";
	if (a->holdtime != b->holdtime)
		return "holdtime";
	if (a->short_as != b->short_as)
		return "the local AS";
	if (open_has(a, CAP_MULTIPROTOCOL) != open_has(b, CAP_MULTIPROTOCOL))
		return capability_defs[CAP_MULTIPROTOCOL].option;
	for (int cap = 0; cap < CAP_COUNT; cap++)
		if (capability_defs[cap].option != NULL &&
		    open_has(a, cap) != open_has(b, cap))
			return capability_defs[cap].option;
	if (a->role != b->role)
		return "role";
	if (a->add_path_receive != b->add_path_receive ||
	    a->add_path_send != b->add_path_send)
		return capability_defs[CAP_ADD_PATH].option;
	if (memcmp(&a->restart, &b->restart, sizeof(a->restart)) != 0)
		return "what we offer for a restart";
	return a->extended != b->extended ? "the form of our OPEN" :
					    "the software version";
}

const char *
capability_reset_reason(const struct neighbor_conf *old,
    const struct open *old_open, const struct neighbor_conf *conf,
    const struct global_conf *global)
{
	struct open local_open = capability_local_open(conf, global);
	const char *option = option_that_resets(old, conf);

	if (memcmp(&old->key, &conf->key, sizeof(old->key)) != 0)
		return "the neighbor block that applies";
	if (option != NULL)
		return option;
	return same_on_the_wire(old_open, &local_open) ?
	    NULL :
	    changed_setting(old_open, &local_open);
}

bool
capability_can_fall_back(const struct neighbor_conf *conf)
{
	return (conf->families & FAMILY_BIT(FAMILY_IPV4)) != 0 &&
	    (conf->families_enforced & ~FAMILY_BIT(FAMILY_IPV4)) == 0 &&
	    option_capabilities_at(conf, ANNOUNCE_ENFORCE) == 0 &&
	    conf->add_path_receive != ANNOUNCE_ENFORCE &&
	    !conf->add_path_send.enforce;
}

void
capability_fall_back(struct open *o)
{
	*o = (struct open){ .short_as = o->short_as,
		.holdtime = o->holdtime,
		.bgpid = o->bgpid };
}

static bool PRINTF_LIKE(3, 4)
    refuse(struct refusal *r, enum open_error subcode, const char *fmt, ...)
{
	va_list ap;

	va_start(ap, fmt);
	buf_vprintf(&r->reason, fmt, ap);
	va_end(ap);
	r->notification = (struct notification){ ERR_OPEN, subcode,
		buf_span(&r->data), buf_string(&r->reason) };
	return false;
}

/* Names the OPEN's first family, or else its first capability. */
static const char *
first_capability(const struct open *o)
{
	if (o->families != 0)
		return families[__builtin_ctz(o->families)].name;
	return capability_defs[__builtin_ctz(o->capabilities)].name;
}

/*
 * Refuses an OPEN that lacks a capability or a family that we enforce. The
 * NOTIFICATION lists what is missing.
 */
static bool
accept_capabilities(const struct neighbor_conf *conf, const struct open *ours,
    const struct open *theirs, struct refusal *r)
{
	uint32_t common = conf->families & open_families(theirs);
	struct open missing = *ours;

	missing.families = conf->families_enforced & ~open_families(theirs);
	missing.capabilities = option_capabilities_at(conf, ANNOUNCE_ENFORCE) &
	    ours->capabilities & ~theirs->capabilities & ~CAP_BIT(CAP_ROLE);
	if (missing.families != 0)
		missing.capabilities |= CAP_BIT(CAP_MULTIPROTOCOL);
	if ((conf->add_path_receive == ANNOUNCE_ENFORCE &&
		(common & ~theirs->add_path_send) != 0) ||
	    (conf->add_path_send.enforce &&
		(common & ~theirs->add_path_receive) != 0))
		missing.capabilities |= CAP_BIT(CAP_ADD_PATH);
	if (missing.capabilities == 0)
		return true;
	open_put_capabilities(&r->data, &missing);
	return refuse(r, OPEN_BAD_CAPABILITY,
	    "they do not offer %s, which we enforce",
	    first_capability(&missing));
}

/* Checks that the neighbor's role fits ours (RFC 9234 section 4.2). */
static bool
accept_role(const struct neighbor_conf *conf, const struct open *ours,
    const struct open *theirs, struct refusal *r)
{
	static const enum role counterparts[] = {
		[ROLE_PROVIDER] = ROLE_CUSTOMER,
		[ROLE_RS] = ROLE_RS_CLIENT,
		[ROLE_RS_CLIENT] = ROLE_RS,
		[ROLE_CUSTOMER] = ROLE_PROVIDER,
		[ROLE_PEER] = ROLE_PEER,
	};
	enum role wanted = counterparts[ours->role];

	if (wanted == ROLE_NONE || theirs->role == wanted ||
	    open_as(theirs) == conf->local_as ||
	    (theirs->role == ROLE_NONE && conf->policy != ANNOUNCE_ENFORCE))
		return true;
	return refuse(r, OPEN_ROLE_MISMATCH,
	    "their role is %s, but ours is %s, so it must be %s",
	    role_name(theirs->role), role_name(ours->role), role_name(wanted));
}

bool
capability_check_open(const struct neighbor_conf *conf, const struct open *ours,
    const struct open *theirs, struct refusal *r)
{
	uint32_t as = open_as(theirs);
	uint32_t least = MAX(conf->min_holdtime, HOLDTIME_MIN);

	if (conf->remote_as != 0 && as != conf->remote_as)
		return refuse(r, OPEN_BAD_AS,
		    "they are AS %u, but we expect AS %u", as, conf->remote_as);
	if (as == 0 || theirs->short_as == 0) /* RFC 7607 */
		return refuse(r, OPEN_BAD_AS, "they claim the reserved AS 0");
	if (as == AS_TRANS && conf->remote_as == 0)
		return refuse(r, OPEN_BAD_AS, "they give AS_TRANS as their AS");
	if (theirs->holdtime != 0 && theirs->holdtime < least)
		return refuse(r, OPEN_BAD_HOLDTIME,
		    "their hold time of %u s is below our minimum of %u s",
		    theirs->holdtime, least);

	/* RFC 6286: an identifier has to be unique only within an AS. */
	if (theirs->bgpid == 0)
		return refuse(r, OPEN_BAD_BGPID, "their router id is 0.0.0.0");
	if (theirs->bgpid == ours->bgpid && as == conf->local_as)
		return refuse(r, OPEN_BAD_BGPID,
		    "they have the same router id as we do, %s",
		    BGPID_TEXT(ours->bgpid));
	return accept_role(conf, ours, theirs, r) &&
	    accept_capabilities(conf, ours, theirs, r);
}

void
capability_free_refusal(struct refusal *r)
{
	buf_free(&r->data);
	buf_free(&r->reason);
}

struct negotiated_caps
capability_negotiate(const struct neighbor_conf *conf, const struct open *ours,
    const struct open *theirs)
{
	/*
	 * The higher BGP identifier keeps the connection that it opened (RFC
	 * 4271 section 6.8). In a tie, the higher AS does (RFC 6286 section
	 * 2.3).
	 */
	bool we_win = ours->bgpid != theirs->bgpid ?
	    ours->bgpid > theirs->bgpid :
	    conf->local_as > open_as(theirs);

	return (struct negotiated_caps){
		.holdtime = MIN(ours->holdtime, theirs->holdtime),
		.families = conf->families & open_families(ours) &
		    open_families(theirs),
		.ipv6_nexthops = ours->ipv6_nexthops & theirs->ipv6_nexthops,
		.add_path = { ours->add_path_receive & theirs->add_path_send,
		    ours->add_path_send & theirs->add_path_receive },
		.graceful_notification = ours->restart.notification &&
		    theirs->restart.notification,
		.capabilities = ours->capabilities & theirs->capabilities,
		.preferred = we_win ? CONN_OUT : CONN_IN,
	};
}

static void
note_unsupported_family(struct unsupported_capabilities *f, struct span value)
{
	struct cursor c = cursor_on(value);
	uint16_t afi = get16(&c);
	uint8_t safi = get16(&c) & 0xff;

	if (family_find(afi, safi) != NULL ||
	    f->family_count == OTHER_FAMILIES_MAX)
		return;
	f->families[f->family_count].afi = afi;
	f->families[f->family_count++].safi = safi;
}

struct unsupported_capabilities
capability_unsupported(const struct open *o, struct span body)
{
	struct capability_walk w = capability_walk_open(body);
	struct unsupported_capabilities f = { 0 };
	struct buf kept = { 0 };

	while (capability_walk_next(&w))
		if (w.code == CODE_MULTIPROTOCOL)
			note_unsupported_family(&f, w.value);
		else
			setbit(f.codes, w.code);
	open_put_capabilities(&kept, o);
	w = (struct capability_walk){ .list = cursor_on(buf_span(&kept)) };
	while (capability_walk_next(&w))
		clrbit(f.codes, w.code);
	buf_free(&kept);
	return f;
}
