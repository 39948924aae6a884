#include "common/clock.h"
#include "bgpd/rde/import/runtime_config.h"
#include "bgpd/rde/rib/instance.h"

struct runtime_config *
runtime_config_new(struct config *config, bool is_dryrun)
{
	struct runtime_config *s = xcalloc(1, sizeof(*s));

	s->config = config;
	s->policy = policy_new(config);
	s->since = clock_seconds();
	s->is_dryrun = is_dryrun;
	s->ribs = xcalloc(1 + config->ribs.count, sizeof(*s->ribs));
	s->ribs[0] = (struct rib_view){ s, .stored = !is_dryrun };
	for (uint32_t n = 1; n <= config->ribs.count; n++)
		s->ribs[n] = (struct rib_view){ s, n,
			.no_evaluate = config->ribs.items[n - 1].no_evaluate };
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		s->configured[f].table = s->kernel[f].table =
		    &default_instance.tables[f];
	return s;
}

void
runtime_config_free(struct runtime_config *s)
{

	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		prefix_map_discard(&s->configured[f]);
		prefix_map_discard(&s->kernel[f]);
	}
	for (size_t n = 0; n <= s->config->ribs.count; n++)
		VEC_FREE(&s->ribs[n].import_policies);
	free(s->ribs);
	policy_free(s->policy);
	free(s);
}

struct rib_view *
runtime_config_rib(const struct runtime_config *s, const char *name)
{
	if (name[0] == '\0' || strcmp(name, "Loc-RIB") == 0)
		return &s->ribs[0];
	for (size_t n = 1; n <= s->config->ribs.count; n++)
		if (strcmp(s->config->ribs.items[n - 1].name, name) == 0)
			return &s->ribs[n];
	return NULL;
}

const struct neighbor_conf *
runtime_config_neighbor(const struct runtime_config *s, const struct peer *peer)
{
	const struct msg_session *session = &peer->session;
	const struct neighbor_conf *conf = config_neighbor_for(s->config,
	    &session->remote, session->neighbor.interface);

	if (conf == NULL ||
	    (conf->remote_as != 0 && conf->remote_as != session->remote_as))
		return NULL;
	/* In a real reload these end the session by other means. */
	if (s->is_dryrun &&
	    ((conf->down && !peer->conf.down) || peer_exceeds(peer, conf)))
		return NULL;
	return conf;
}
