#include "common/wire/aspath.h"
#include "bgpd/rde/policy/filter_cache.h"
#include "bgpd/rde/import/reflect.h"
#include "bgpd/rde/import/import_policy.h"
#include "bgpd/rde/rib/walk.h"
#include "bgpd/rde/policy/otc.h"
#include "bgpd/rde/policy/gshut.h"
#include "bgpd/rde/rpki/rov_aspa.h"
#include "bgpd/rde/import/flowspec_validate.h"
#include "bgpd/rde/rde.h"

static struct memo memo = { .release = route_release };
static const struct rib *memo_rib;
static const struct family *memo_family;
static enum standing memo_refusal; /* wherever its result is 0 */
static struct entry scratch;

static const struct intake *
intake_for(struct rib *rib, const struct peer *peer)
{
	struct intake *in = VEC_REACH(&rib->intakes, peer->id);

	if (in->serial != peer->serial) {
		*in = (struct intake){ peer->serial,
			.conf = setup_neighbor(rib->setup, peer) };
		if (in->conf != NULL)
			in->program = policy_compile(rib->setup->policy,
			    &(struct party){ peer, in->conf, INBOUND,
				rib->index });
	}
	return in;
}

/*
 * Under `local-as` our other neighbors still know us by the global AS, so that
 * is a loop too, unless this neighbor is itself in the global AS.
 */
static bool
has_our_as(const struct config *config, const struct peer *peer,
    const struct neighbor_conf *conf, struct span path)
{
	uint32_t global = config->global.as;

	return aspath_contains(path, conf->local_as) ||
	    (global != conf->local_as && global != peer->session.remote_as &&
		aspath_contains(path, global));
}

/* The checks that come before the filters. BEST means that it passed. */
static enum standing
screen(const struct rib *rib, const struct peer *peer,
    const struct neighbor_conf *conf, const struct attrs *a)
{
	struct span path = a->part[PART_AS_PATH];

	if (peer->ebgp && conf->enforce_neighbor_as &&
	    aspath_neighbor(path) != peer->session.remote_as)
		return REFUSED_NEIGHBOR_AS;
	if (conf->reject_as_set && aspath_has_segment(path, AS_SET))
		return REFUSED_AS_SET;
	if (conf->enforce_local_as &&
	    has_our_as(rib->setup->config, peer, conf, path))
		return REFUSED_LOOP;
	return reflect_is_loop(rib->setup->config, a) ? REFUSED_LOOP : BEST;
}

static void
override_as(struct route *r, const struct subject *subject)
{
	static struct buf path;

	path.len = 0;
	aspath_replace(&path, r->attrs.part[PART_AS_PATH], subject->neighbor_as,
	    subject->local_as);
	r->attrs.part[PART_AS_PATH] = buf_span(&path);
}

/* A route server's clients must not steer its decision by cost communities. */
static bool
enter_our_as(const struct config *config, const struct neighbor_conf *conf,
    struct route *r)
{
	unsigned int kinds = route_border_drops(conf->transparent_as);

	if (config->global.cost_community)
		kinds |= NON_TRANSITIVE_COST;
	return route_cross_border(r, kinds, (struct span){ 0 });
}

/* One route being put to one RIB. */
struct hearing {
	struct party party;
	const struct family *family;
	const struct program *program;
	struct observer *observer;
	struct trace trace;
	enum standing refusal;
};

/* Returns a reference to the route as the filters are given it; or 0. */
static uint32_t
prepare(const struct rib *rib, struct hearing *h, const struct subject *subject,
    uint32_t received)
{
	const struct neighbor_conf *conf = h->party.conf;
	enum role role = role_toward(h->party.peer, conf, h->family);
	bool changed = false;
	struct route r;

	route_unpack(received, &r);
	if ((h->refusal = screen(rib, h->party.peer, conf, &r.attrs)) != BEST)
		return 0;
	h->refusal = REFUSED_LEAK;
	if (role_finds_leak(role, subject->neighbor_as, &r.attrs))
		return 0;
	h->refusal = REFUSED_BY_FILTER;
	changed |= role_import(role, subject->neighbor_as, &r.attrs);
	r.flags |= validate_path(rib->setup->config, role, subject->neighbor_as,
		       h->family->af, r.attrs.part[PART_AS_PATH])
	    << ROUTE_AVS_SHIFT;
	changed |= route_avs(&r) != AVS_UNKNOWN;
	if (r.attrs.part[PART_EXT_COMMUNITIES].len > 0 && h->party.peer->ebgp)
		changed |= enter_our_as(rib->setup->config, conf, &r);
	if (conf->as_override == AS_OVERRIDE_IN) {
		override_as(&r, subject);
		changed = true;
	}
	return changed ? route_intern(&r) : route_hold(received);
}

/* Returns a reference. */
static uint32_t
hear(const struct rib *rib, struct hearing *h, uint32_t received,
    const struct prefix *prefix)
{
	const struct neighbor_conf *conf = h->party.conf;
	struct subject subject = { h->party.peer->session.remote_as,
		.observer = h->observer, .family = h->family->id };
	uint32_t input, accepted;

	h->refusal = OUT_SESSION_DOWN;
	if (conf == NULL)
		return 0;
	subject.local_as = conf->local_as;
	if ((input = prepare(rib, h, &subject, received)) == 0)
		return 0;
	accepted = filter_run(h->program, &subject, input, prefix, &h->trace);
	route_release(input);
	if (accepted != 0 &&
	    (conf->graceful_shutdown ||
		(conf->honor_graceful_shutdown && drain_is_asked(accepted))))
		return drain_route(accepted);
	return accepted;
}

static uint32_t
judge(struct rib *rib, const struct peer *peer, uint32_t received,
    const struct prefix *prefix)
{
	const struct intake *in = intake_for(rib, peer);
	struct hearing h = { { peer, in->conf, INBOUND, rib->index },
		memo_family, .program = in->program };
	uint32_t accepted = hear(rib, &h, received, prefix);

	memo_refusal = h.refusal;
	memo_add(&memo, received, &h.trace, accepted);
	return accepted;
}

void
rib_rehearse(const struct rib *rib, const struct family *family,
    const struct party *party, const struct program *program,
    struct observer *observer, uint32_t received, const struct prefix *prefix)
{
	struct hearing h = { *party, family, program, .observer = observer };

	route_release(hear(rib, &h, received, prefix));
}

static enum standing
screen_flow(struct rib *rib, const struct peer *peer, uint32_t received,
    const struct prefix *destination)
{
	const struct neighbor_conf *conf = intake_for(rib, peer)->conf;

	return conf != NULL && conf->validate_flows ?
	    flowcheck(received, destination) :
	    BEST;
}

uint32_t
rib_admit(struct rib *rib, const struct family *family, const struct peer *peer,
    uint32_t received, const struct prefix *prefix, enum standing *refusal)
{
	uint32_t accepted;

	if (family->safi == SAFI_FLOW &&
	    (*refusal = screen_flow(rib, peer, received, prefix)) != BEST)
		return 0;
	if (rib != memo_rib || family != memo_family)
		memo_clear(&memo);
	memo_rib = rib;
	memo_family = family;
	if (!memo_find(&memo, received, prefix, &accepted))
		accepted = judge(rib, peer, received, prefix);
	*refusal = memo_refusal;
	return accepted;
}

static void
clear_scratch(void)
{
	while (scratch.paths != 0) {
		uint32_t id = scratch.paths;

		scratch.paths = path_at(id)->next;
		route_release(path_at(id)->accepted);
		slab_free(&paths, id);
	}
}

/* Returns the link at the new end of the list. */
static uint32_t *
append(uint32_t *link, struct path path)
{
	path.next = 0;
	route_hold(path.accepted);
	*link = slab_alloc(&paths);
	*path_at(*link) = path;
	return &path_at(*link)->next;
}

static uint32_t *
append_network(uint32_t *link, const struct ledger *networks, uint32_t id)
{
	uint32_t route = ledger_get(networks, id);

	if (route == 0)
		return link;
	return append(link,
	    (struct path){ .received = route,
		.accepted = route,
		.peer = route_at(route)->source });
}

static void
fill_scratch(struct rib *rib, const struct table *t, uint32_t id)
{
	const struct setup *setup = rib->setup;
	struct prefix prefix = entry_prefix(t, id);
	uint32_t *link = &scratch.paths;

	clear_scratch();
	PATH_FOREACH(stored, entry_at(t, id)) {
		enum standing refusal = BEST;
		struct path p = *stored;

		if (setup->on_trial &&
		    (p.peer == PEER_CONFIG || p.peer == PEER_KERNEL))
			continue;
		if (p.peer == PEER_AGGREGATE && rib->index != 0)
			continue;
		if (!peer_is_local(p.peer))
			p.accepted = rib_admit(rib, t->family, peers[p.peer],
			    p.received, &prefix, &refusal);
		p.standing = p.accepted != 0 ? OUT_NOT_EVALUATED : refusal;
		link = append(link, p);
	}
	link = append_network(link, &setup->configured[t->family->id], id);
	append_network(link, &setup->kernel[t->family->id], id);
}

const struct entry *
rib_entry(struct rib *rib, struct table *t, uint32_t id)
{
	bool waiting = false;

	if (rib->stored)
		return entry_at(t, id);
	fill_scratch(rib, t, id);
	scratch.best = rib->no_evaluate ?
	    0 :
	    decide(&scratch, &rib->setup->config->global, &waiting);
	if (!waiting)
		return &scratch;
	sweep_postpone(t, id);
	return NULL;
}

uint32_t
rib_choose(const struct path *rivals, size_t count)
{
	uint32_t *link = &scratch.paths;
	bool waiting = false;

	clear_scratch();
	for (size_t i = 0; i < count; i++)
		link = append(link, rivals[i]);
	return decide(&scratch, &rde.config->global, &waiting);
}

void
rib_rest(void)
{
	clear_scratch();
	memo_clear(&memo);
}
