#include "bgpd/config/option_effect.h"
#include "bgpd/rde/export/export_attrs.h"
#include "bgpd/rde/export/update_group_key.h"
#include "bgpd/rde/policy/otc.h"
#include "bgpd/rde/rib/pathid.h"

/*
 * Gives one value to settings that have the same effect on export, so that more
 * peers share an update group.
 */
static void
normalize(struct update_group_key *key, const struct peer *peer)
{
	struct neighbor_conf *options = &key->options;

	options->multihop = peer->ebgp && options->multihop > 1;
	options->reflector_client = options->reflector_client && !peer->ebgp;
	options->role = otc_role_toward(peer, options, key->table->family);

	/* The key's `overridden_as` takes the place of `as_override`. */
	options->as_override = 0;
	options->add_path_send.enforce = false;
	if (key->add_path == ADD_PATH_NO)
		options->add_path_send = (struct add_path_conf){ 0 };
	if (key->add_path != ADD_PATH_NO ||
	    options->export_mode == EXPORT_DEFAULT_ROUTE)
		options->evaluate_all = false;
}

struct update_group_key
update_group_key_of(const struct runtime_config *runtime,
    const struct peer *peer, struct rib_table *table)
{
	const struct neighbor_conf *conf = runtime_config_neighbor(runtime,
	    peer);
	struct nexthop_ctx ours = export_nexthop_ctx(peer, table->family);
	struct update_group_key key = {
		.table = table,
		.rib = &runtime->ribs[0],
		.message_max = peer->session.message_max,
		.add_path = peer_has_addpath(peer, table->family, OUTBOUND) ?
		    ADD_PATH_BEST :
		    ADD_PATH_NO,
		.ebgp = peer->ebgp,
		.as4 = peer->session.as4,
		.has_address = ours.local.af != AF_UNSPEC,
		.has_link_local = ours.link_local.af != AF_UNSPEC,
		.ipv6_nexthops = peer->session.ipv6_nexthops &
		    FAMILY_BIT(table->family->id),
		.options.export_mode = EXPORT_NONE,
	};

	if (conf == NULL || !(conf->families & FAMILY_BIT(table->family->id)))
		return key;
	key.rib = &runtime->ribs[conf->rib];
	key.program = policy_compile(runtime->policy,
	    &(struct policy_target){ peer, conf, .direction = OUTBOUND });
	if (key.program->writes_neighbor_as)
		key.neighbor_as = peer->session.remote_as;
	if (peer->ebgp && conf->as_override == AS_OVERRIDE_OUT)
		key.overridden_as = peer->session.remote_as;
	if (key.add_path != ADD_PATH_NO &&
	    conf->add_path_send.mode != ADD_PATH_NO)
		key.add_path = conf->add_path_send.mode;
	option_copy_group_key(&key.options, conf);
	normalize(&key, peer);
	return key;
}

bool
update_group_key_equal(const struct update_group_key *a,
    const struct update_group_key *b)
{
	size_t size = offsetof(struct update_group_key, options) +
	    sizeof(a->options);

	return memcmp(a, b, size) == 0;
}

bool
update_group_key_same_encoding(const struct update_group_key *a,
    const struct update_group_key *b)
{
	struct neighbor_conf options = b->options;

	/* Over iBGP, `transparent-as` changes only which routes are sent. */
	if (!a->ebgp)
		options.transparent_as = a->options.transparent_as;
	return option_same_encoding(&a->options, &options);
}
