#include "common/clock.h"
#include "bgpd/os/socket.h"
#include "bgpd/session/bgp/conn_auth.h"
#include "bgpd/session/bgp/gtsm.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/io/listen.h"

/*
 * A connect counts as unanswered after this time, which covers the first SYN
 * and its first retransmission.
 */
#define NO_ANSWER_MS 1500

struct conn_options
conn_auth_options(const struct neighbor_conf *conf, uint32_t remote_as)
{
	struct conn_options options = gtsm_options(conf, remote_as);

	options.abortive = conf->ipsec.protocol != IPSEC_NONE;
	return options;
}

/*
 * Refuses a connection to any address but the local-address if IPsec is in use,
 * since what we sent from another address would not be protected.
 */
static bool
check_address(const struct neighbor_conf *conf, int fd, struct buf *why)
{
	struct sockaddr_storage ss = { 0 };
	socklen_t len = sizeof(ss);
	struct addr local;
	uint16_t port;

	if (conf->ipsec.protocol == IPSEC_NONE)
		return true;
	getsockname(fd, (struct sockaddr *)&ss, &len);
	local = addr_from_sockaddr(&ss, &port);
	local.scope = 0;
	if (!addr_equal(&local, neighbor_local_address(conf)))
		buf_printf(why,
		    "they connected to %s, but IPsec covers only the local-address",
		    ADDR_TEXT(&local));
	return why->len == 0;
}

/*
 * Returns false, and writes the reason to `why`, if the neighbor has a TCP MD5
 * key but the kernel accepted this connection unsigned.
 */
static bool
check_key(const struct neighbor_conf *conf, int fd, struct buf *why)
{
	if (conf->md5_serial != 0 && os_accepted_unsigned(fd))
		buf_printf(why, "it is not signed with the TCP MD5 key");
	return why->len == 0;
}

bool
conn_auth_admits(struct neighbor *n, int fd)
{
	struct buf why = { 0 };

	if (n->conf.auth_error[0] != '\0')
		return false;
	if (gtsm_check_accepted(&n->conf, fd, &why) &&
	    check_address(&n->conf, fd, &why) && check_key(&n->conf, fd, &why))
		return true;
	neighbor_warn(n, "connection refused: %s", buf_string(&why));
	if (!neighbor_is_connected(n))
		neighbor_note_error(n, buf_string(&why));
	buf_free(&why);
	return false;
}

const char *
conn_auth_ipsec_name(const struct neighbor_conf *conf)
{
	static const char *const names[][2] = {
		[IPSEC_NONE] = { "", "" },
		[IPSEC_ESP] = { "esp", "esp ike" },
		[IPSEC_AH] = { "ah", "ah ike" },
	};

	return names[conf->ipsec.protocol][conf->ipsec.ike];
}

/*
 * Returns true if our connects go unanswered, or if a passive neighbor's
 * segments may be getting dropped. Where we have no key ourselves, only a
 * segment that the kernel has dropped at a listener suggests that.
 */
static bool
gets_no_answer(const struct neighbor *n)
{
	uint64_t since = n->history.unanswered_since;

	if (!n->fsm.settings.passive && !neighbor_is_template(n))
		return since != 0 && clock_ms() - since >= NO_ANSWER_MS;
	return n->conf.md5_serial != 0 ||
	    n->conf.ipsec.protocol != IPSEC_NONE ||
	    listen_has_dropped(neighbor_table_accept);
}

/*
 * A segment with a bad signature is never answered (RFC 2385 section 2), so the
 * hint can only be a guess.
 */
const char *
conn_auth_hint(const struct neighbor *n)
{
	const struct neighbor_conf *conf = &n->conf;

	if (n->down || conf->auth_error[0] != '\0' ||
	    neighbor_is_connected(n) || !gets_no_answer(n))
		return "";
	if (conf->ipsec.ike)
		return "check that the IKE daemon has made IPsec keys for them";
	if (conf->ipsec.protocol != IPSEC_NONE)
		return "check that they have our IPsec keys and SPIs, in and out swapped";
	if (conf->md5_serial != 0)
		return "check that they have the same TCP MD5 key";
	if (conf->ttl_security)
		return "check that they use TTL security too, and no TCP MD5 key";
	return "if they have a TCP MD5 key, we need it too";
}
