#include "bgpd/rde/export/export_attrs.h"
#include "bgpd/rde/export/update_group_key.h"
#include "bgpd/rde/rib/pathid.h"
#include "bgpd/rde/policy/otc.h"

struct update_group_key
update_group_key_of(const struct runtime_config *runtime,
    const struct peer *peer, struct rib_table *table)
{
	const struct neighbor_conf *conf = runtime_config_neighbor(runtime,
	    peer);
	struct nexthop_ctx side = export_nexthop_ctx(peer, table->family);
	struct update_group_key p = {
		.table = table,
		.rib = &runtime->ribs[0],
		.export_mode = EXPORT_NONE,
		.message_max = peer->session.message_max,
		.ebgp = peer->ebgp,
		.as4 = peer->session.as4,
		.has_address = side.local.af != AF_UNSPEC,
		.has_link_local = side.link_local.af != AF_UNSPEC,
		.ipv6_nexthops = peer->session.ipv6_nexthops &
		    FAMILY_BIT(table->family->id),
		.add_path = peer_has_addpath(peer, table->family, OUTBOUND) ?
		    ADD_PATH_BEST :
		    ADD_PATH_NO,
	};

	if (conf == NULL || !(conf->families & FAMILY_BIT(table->family->id)))
		return p;
	p.rib = &runtime->ribs[conf->rib];
	p.program = policy_compile(runtime->policy,
	    &(struct policy_target){ peer, conf, .direction = OUTBOUND });
	if (p.program->writes_neighbor_as)
		p.neighbor_as = peer->session.remote_as;
	p.local_as = conf->local_as;
	if (peer->ebgp && conf->as_override == AS_OVERRIDE_OUT)
		p.overridden_as = peer->session.remote_as;
	p.export_mode = conf->export_mode;
	p.diagnostic_send = conf->diagnostic_send;
	p.diagnostic_propagate = conf->diagnostic_propagate;
	p.advertisement_interval = conf->advertisement_interval;
	p.origination_interval = conf->origination_interval;
	if (p.add_path != ADD_PATH_NO &&
	    conf->add_path_send.mode != ADD_PATH_NO) {
		p.add_path = conf->add_path_send.mode;
		p.add_path_plus = conf->add_path_send.plus;
		p.add_path_max = conf->add_path_send.max;
	}
	p.graceful_shutdown = conf->graceful_shutdown;
	p.role = otc_role_toward(peer, conf, table->family);
	p.evaluate_all = conf->evaluate_all && p.add_path == ADD_PATH_NO &&
	    conf->export_mode != EXPORT_DEFAULT_ROUTE;
	p.reflector_client = conf->reflector_client && !peer->ebgp;
	p.transparent = conf->transparent_as;
	p.multihop = peer->ebgp && conf->multihop > 1;
	return p;
}

bool
update_group_key_equal(const struct update_group_key *a,
    const struct update_group_key *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}

bool
update_group_key_encodes_alike(const struct update_group_key *a,
    const struct update_group_key *b)
{
	return (a->transparent == b->transparent || !a->ebgp) &&
	    a->multihop == b->multihop && a->local_as == b->local_as;
}
