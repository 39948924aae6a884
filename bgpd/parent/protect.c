#include "common/log.h"
#include "bgpd/parent/ipsec.h"
#include "bgpd/parent/protect.h"
#include "bgpd/parent/tcpkey.h"

void
protect_number_keys(struct config *conf, const struct config *old)
{
	static uint32_t last_serial;

	VEC_FOREACH(n, &conf->neighbors) {
		const struct key *key = &config_keys(conf, n)->md5;
		const struct neighbor_conf *was;

		if (key->len == 0)
			continue;
		was = old != NULL ? config_neighbor(old, &n->key) : NULL;
		if (was != NULL && key_equal(key, &config_keys(old, was)->md5))
			n->md5_serial = was->md5_serial;
		else
			n->md5_serial = ++last_serial;
	}
}

void
protect_install(struct config *conf)
{
	VEC_FOREACH(n, &conf->neighbors)
		memset(n->unprotected, 0, sizeof(n->unprotected));
	tcpkey_install(conf);
	ipsec_install(conf);
	VEC_FOREACH(n, &conf->neighbors) {
		struct addr a = prefix_addr(&n->key.prefix);

		if (n->unprotected[0] != '\0')
			log_error("neighbor %s stays down: %s",
			    key_is_template(&n->key) ?
				PREFIX_TEXT(&n->key.prefix) :
				ADDR_TEXT(&a),
			    n->unprotected);
	}
}

void
protect_tidy(void)
{
	tcpkey_tidy();
	ipsec_tidy_soon();
}

void
protect_close(void)
{
	ipsec_close();
}
