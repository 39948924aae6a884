#include "common/clock.h"
#include "common/log.h"
#include "bgpd/ipc/session_rde.h"
#include "bgpd/session/rtr/rtr_client.h"
#include "bgpd/session/rtr/rtr_session.h"

/* A cache's index here is its id in messages to the RDE. */
static struct rtr_cache caches[RTR_CACHES_MAX];

/*
 * This is set if it is not known which caches were up before the restart. The
 * data of any one cache then ends the selection deferral's wait for all caches.
 */
static bool awaits_any_cache;

#define CACHE_FOREACH(c) \
	for (struct rtr_cache *c = caches; c < caches + RTR_CACHES_MAX; c++)

void
rtr_client_resume_all(void)
{
	CACHE_FOREACH(c)
		if (c->state > RTR_STATE_CONNECTING)
			conn_pause(c->conn, false);
}

void
rtr_client_shed(uint32_t id, const char *why)
{
	if (caches[id].timer != NULL)
		rtr_session_shed(&caches[id], why);
}

bool
rtr_client_on_result(struct imsg *msg)
{
	struct msg_rtr_result result;
	struct rtr_cache *c;

	if (!IMSG_GET(msg, &result) || msg->id >= RTR_CACHES_MAX ||
	    result.tag == 0)
		return false;
	if ((c = &caches[msg->id])->tag != result.tag)
		return true;
	c->tag = 0;
	if (result.error == RTR_NO_ERROR) {
		rtr_session_note_update(c, &result.counts);
		CACHE_FOREACH(other)
			if (other == c || awaits_any_cache)
				rtr_session_set_awaited(other, false);
		awaits_any_cache = false;
	}
	rtr_session_finish_update(c, result.error);
	return true;
}

static struct rtr_cache *
find_or_add(const struct config *config, const struct rtr_conf *conf)
{
	struct rtr_cache *spare = caches;

	CACHE_FOREACH(c) {
		if (c->timer == NULL)
			spare = c;
		else if (config_rtr(config, &c->conf.link.key,
			     c->conf.link.port) == &conf->link)
			return c;
	}
	rtr_session_init(spare, spare - caches);
	return spare;
}

/* Returns true if the cache's connection is still valid under new settings. */
static bool
connection_stays(const struct rtr_cache *c, const struct rtr_conf *conf)
{
	const struct neighbor_conf *was = &c->conf.link, *is = &conf->link;

	return c->conn != NULL && c->version >= conf->min_version &&
	    was->md5_serial == is->md5_serial && is->auth_error[0] == '\0' &&
	    memcmp(&was->ipsec, &is->ipsec, sizeof(is->ipsec)) == 0 &&
	    addr_equal(neighbor_local_address(was), neighbor_local_address(is));
}

void
rtr_client_configure(const struct config *config)
{
	CACHE_FOREACH(c) {
		if (c->timer != NULL &&
		    config_rtr(config, &c->conf.link.key, c->conf.link.port) ==
			NULL) {
			rtr_session_drop_data(c);
			rtr_session_release(c);
		}
	}
	VEC_FOREACH(conf, &config->caches) {
		struct rtr_cache *c = find_or_add(config, conf);

		if (!connection_stays(c, conf))
			rtr_session_reconnect_now(c);
		c->conf = *conf;
	}
}

void
rtr_client_close_all(void)
{
	CACHE_FOREACH(c)
		if (c->timer != NULL)
			rtr_session_release(c);
}

void
rtr_client_restart_all(void)
{
	CACHE_FOREACH(c) {
		if (c->timer == NULL)
			continue;
		rtr_session_set_awaited(c, rtr_session_is_up(c));
		if (c->conn != NULL || c->shed_seconds == 0)
			rtr_session_reconnect_now(c);
		rtr_session_drop_data(c);
	}
}

bool
rtr_client_restore(const struct saved_neighbor *s)
{
	CACHE_FOREACH(c) {
		if (c->timer == NULL || c->conf.link.port != s->cache_port ||
		    memcmp(&c->conf.link.key, &s->key, sizeof(s->key)) != 0)
			continue;
		awaits_any_cache |= s->saved_session == SAVED_SESSION_UNKNOWN;
		c->saved_as_up = true;
		rtr_session_set_awaited(c,
		    s->saved_session != SAVED_SESSION_DOWN);
		return true;
	}
	return false;
}

void
rtr_client_stop_awaiting(void)
{
	CACHE_FOREACH(c) {
		struct addr a = rtr_session_address(c);

		if (c->awaited)
			log_warn("no longer waiting for the data of rtr %s",
			    ADDR_TEXT(&a));
		rtr_session_set_awaited(c, false);
	}
	awaits_any_cache = false;
}

static void
describe(const struct rtr_cache *c, struct ctl_rtr *out)
{
	uint32_t age = c->has_data ? clock_seconds() - c->updated :
				     RTR_AGE_NEVER;

	*out = (struct ctl_rtr){ rtr_session_address(c),
		.port = c->conf.link.port, c->state, c->version,
		c->conf.min_version, c->session, c->serial, c->intervals, age,
		c->counts,
		.is_stale = age > c->intervals.refresh + RESPONSE_TIMEOUT,
		.is_awaited = c->awaited };
	if (c->conn != NULL)
		out->local = c->conn->local;
	strlcpy(out->descr, c->conf.link.descr, sizeof(out->descr));
	strlcpy(out->last_error, c->last_error, sizeof(out->last_error));
}

bool
rtr_client_describe(size_t *position, struct ctl_rtr *out)
{
	while (*position < RTR_CACHES_MAX) {
		const struct rtr_cache *c =
		    &caches[RTR_CACHES_MAX - ++*position];

		if (c->timer != NULL) {
			describe(c, out);
			return true;
		}
	}
	return false;
}

void
rtr_client_show(struct client *client, const struct ctl_request *request UNUSED)
{
	struct ctl_rtr out;

	for (size_t i = 0; rtr_client_describe(&i, &out);)
		channel_send(client_channel(client), CTL_RTR, 0, &out,
		    sizeof(out));
	client_done(client);
}
