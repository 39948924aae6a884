#include "common/log.h"
#include "bgpd/parent/net/auth.h"
#include "bgpd/parent/net/ipsec.h"
#include "bgpd/parent/net/tcp_md5.h"

/*
 * Returns the entry in `old` for the neighbor or RPKI cache that has this index
 * in `conf`, or NULL.
 */
static const struct neighbor_conf *
same_in_old_config(const struct config *conf, size_t index,
    const struct config *old)
{
	const struct neighbor_conf *n = config_connection(conf, index);

	if (old == NULL)
		return NULL;
	return index < conf->neighbors.count ?
	    config_neighbor(old, &n->key) :
	    config_rtr(old, &n->key, n->port);
}

void
auth_number_keys(struct config *conf, const struct config *old)
{
	static uint32_t last_serial;
	struct neighbor_conf *n;

	for (size_t i = 0; (n = config_connection(conf, i)) != NULL; i++) {
		const struct key *key = &config_keys(conf, n)->md5;
		const struct neighbor_conf *was;

		if (key->len == 0)
			continue;
		was = same_in_old_config(conf, i, old);
		if (was != NULL && key_equal(key, &config_keys(old, was)->md5))
			n->md5_serial = was->md5_serial;
		else
			n->md5_serial = ++last_serial;
	}
}

void
auth_install(struct config *conf)
{
	struct neighbor_conf *link;

	for (size_t i = 0; (link = config_connection(conf, i)) != NULL; i++)
		memset(link->auth_error, 0, sizeof(link->auth_error));
	tcp_md5_install(conf);
	ipsec_install(conf);
	VEC_FOREACH(n, &conf->neighbors) {
		struct addr a = prefix_addr(&n->key.prefix);

		if (n->auth_error[0] != '\0')
			log_error("neighbor %s stays down: %s",
			    key_is_template(&n->key) ?
				PREFIX_TEXT(&n->key.prefix) :
				ADDR_TEXT(&a),
			    n->auth_error);
	}
}

void
auth_remove_unused(void)
{
	tcp_md5_remove_unused();
	ipsec_remove_unused_soon();
}

void
auth_close(void)
{
	ipsec_close();
}
