#include "common/clock.h"
#include "bgpd/rde/import/runtime_config.h"
#include "bgpd/rde/rib/instance.h"

struct runtime_config *
runtime_config_new(struct config *config, bool is_dryrun)
{
	struct runtime_config *runtime = xcalloc(1, sizeof(*runtime));

	runtime->config = config;
	runtime->policy = policy_new(config);
	runtime->since = clock_seconds();
	runtime->is_dryrun = is_dryrun;
	runtime->ribs = xcalloc(1 + config->ribs.count, sizeof(*runtime->ribs));
	runtime->ribs[0] = (struct rib_view){ runtime, .stored = !is_dryrun };
	for (uint32_t n = 1; n <= config->ribs.count; n++)
		runtime->ribs[n] = (struct rib_view){ runtime, n,
			.no_evaluate = config->ribs.items[n - 1].no_evaluate };
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		runtime->configured[f].table = runtime->kernel[f].table =
		    &default_instance.tables[f];
	return runtime;
}

void
runtime_config_free(struct runtime_config *runtime)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		prefix_map_discard(&runtime->configured[f]);
		prefix_map_discard(&runtime->kernel[f]);
	}
	for (size_t n = 0; n <= runtime->config->ribs.count; n++)
		VEC_FREE(&runtime->ribs[n].import_policies);
	free(runtime->ribs);
	policy_free(runtime->policy);
	free(runtime);
}

struct rib_view *
runtime_config_rib(const struct runtime_config *runtime, const char *name)
{
	if (name[0] == '\0' || strcmp(name, "Loc-RIB") == 0)
		return &runtime->ribs[0];
	for (size_t n = 1; n <= runtime->config->ribs.count; n++)
		if (strcmp(runtime->config->ribs.items[n - 1].name, name) == 0)
			return &runtime->ribs[n];
	return NULL;
}

const struct neighbor_conf *
runtime_config_neighbor(const struct runtime_config *runtime,
    const struct peer *peer)
{
	const struct msg_session *session = &peer->session;
	const struct neighbor_conf *conf = config_neighbor_for(runtime->config,
	    &session->remote, session->neighbor.interface);

	if (conf == NULL ||
	    (conf->remote_as != 0 && conf->remote_as != session->remote_as))
		return NULL;

	/*
	 * A dry run must predict that `down` or max-prefix would end the
	 * session. In a real reload other code ends it.
	 */
	if (runtime->is_dryrun &&
	    ((conf->down && !peer->conf.down) ||
		peer_exceeds_max_prefix(peer, conf)))
		return NULL;
	return conf;
}
