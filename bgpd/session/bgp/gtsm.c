#include <netinet/in.h>
#include <netinet/ip.h>

#include <errno.h>

#include "bgpd/os/socket.h"
#include "bgpd/session/bgp/gtsm.h"

struct conn_options
gtsm_options(const struct neighbor_conf *conf, uint32_t remote_as)
{
	bool internal = remote_as == conf->local_as;
	uint32_t hops = conf->multihop != 0 ? conf->multihop : !internal;
	struct conn_options options = { 0 };

	if (conf->ttl_security) {
		options.ttl = MAXTTL;
		options.min_ttl = hops != 0 ? MAXTTL + 1 - hops : 0;
	} else if (conf->multihop != 0 || remote_as != 0) {
		options.ttl = hops;
	}
	return options;
}

/*
 * The kernel checks the TTL from now on. But an OPEN may have arrived already,
 * so the TTL of the SYN is checked too, where the system can tell it.
 */
bool
gtsm_check_accepted(const struct neighbor_conf *conf, int fd, struct buf *why)
{
	int least = gtsm_options(conf, conf->remote_as).min_ttl, ttl;

	if (!os_require_ttl(fd, conf->key.prefix.af, least))
		buf_printf(why, "cannot check the TTL: %s", strerror(errno));
	else if (least > 0 && (ttl = os_syn_ttl(fd)) != -1 && ttl < least)
		buf_printf(why,
		    "their TTL is %d, and ttl-security needs at least %d", ttl,
		    least);
	return why->len == 0;
}
