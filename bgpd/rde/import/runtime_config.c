#include "common/clock.h"
#include "bgpd/rde/import/runtime_config.h"

struct setup *
setup_new(struct config *config, bool on_trial)
{
	struct setup *s = xcalloc(1, sizeof(*s));

	s->config = config;
	s->policy = policy_new(config);
	s->since = clock_seconds();
	s->on_trial = on_trial;
	s->ribs = xcalloc(1 + config->ribs.count, sizeof(*s->ribs));
	s->ribs[0] = (struct rib){ s, .stored = !on_trial };
	for (uint32_t n = 1; n <= config->ribs.count; n++)
		s->ribs[n] = (struct rib){ s, n,
			.no_evaluate = config->ribs.items[n - 1].no_evaluate };
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		s->configured[f].table = s->kernel[f].table = &tables[f];
	return s;
}

void
setup_free(struct setup *s)
{

	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		ledger_discard(&s->configured[f]);
		ledger_discard(&s->kernel[f]);
	}
	for (size_t n = 0; n <= s->config->ribs.count; n++)
		VEC_FREE(&s->ribs[n].intakes);
	free(s->ribs);
	policy_free(s->policy);
	free(s);
}

struct rib *
setup_rib(const struct setup *s, const char *name)
{
	if (name[0] == '\0' || strcmp(name, "Loc-RIB") == 0)
		return &s->ribs[0];
	for (size_t n = 1; n <= s->config->ribs.count; n++)
		if (strcmp(s->config->ribs.items[n - 1].name, name) == 0)
			return &s->ribs[n];
	return NULL;
}

const struct neighbor_conf *
setup_neighbor(const struct setup *s, const struct peer *peer)
{
	const struct msg_session *session = &peer->session;
	const struct neighbor_conf *conf = config_neighbor_for(s->config,
	    &session->remote, session->neighbor.interface);

	if (conf == NULL ||
	    (conf->remote_as != 0 && conf->remote_as != session->remote_as))
		return NULL;
	/* In a real reload these end the session by other means. */
	if (s->on_trial &&
	    ((conf->down && !peer->conf.down) || peer_exceeds(peer, conf)))
		return NULL;
	return conf;
}
