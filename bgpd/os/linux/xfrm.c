/*
 * This file implements os/ipsec.h with Linux's XFRM, which calls a flow a
 * policy. A policy names the SAs that may serve it by a request id.
 *
 * Our mark is a hash of the instance's name. It is part of the request id of
 * our SAs and of the priority of our policies, so a later run recognizes both.
 * The request ids for an IKE daemon's SAs are fixed, because that daemon's
 * configuration must repeat them.
 */
#include <netinet/in.h>

#include <linux/xfrm.h>

#include <errno.h>

#include "common/log.h"
#include "common/loop.h"
#include "common/vec.h"
#include "bgpd/os/ipsec.h"
#include "bgpd/os/linux/netlink.h"

/* A flow keyed by IKE has this reqid plus IPPROTO_ESP or IPPROTO_AH. */
#define IKE_REQID_BASE 17900U

#define OWN_REQID_BASE (179U << 16)
#define PRIORITY_BASE  1024 /* ahead of what IKE daemons install */
#define BUFFER_SIZE    (256 * 1024)

union request {
	struct nlmsghdr header;
	uint8_t bytes[1024];
};

/* The ICV lengths are those of RFC 2403, RFC 2404 and RFC 4868. */
static const struct {
	const char *name;
	unsigned int icv_bits;
} macs[] = {
	[MAC_MD5] = { "hmac(md5)", 96 },
	[MAC_SHA1] = { "hmac(sha1)", 96 },
	[MAC_SHA256] = { "hmac(sha256)", 128 },
};

static const char *const ciphers[] = {
	[CIPHER_NONE] = "ecb(cipher_null)",
	[CIPHER_3DES] = "cbc(des3_ede)",
	[CIPHER_AES] = "cbc(aes)",
};

static const struct xfrm_lifetime_cfg for_ever = {
	.soft_byte_limit = XFRM_INF,
	.hard_byte_limit = XFRM_INF,
	.soft_packet_limit = XFRM_INF,
	.hard_packet_limit = XFRM_INF,
};

static const struct ipsec_ops *ops;
static uint16_t mark;
static struct netlink commands, monitor;

/*
 * A dump collects here what is to be deleted, because the socket can take no
 * other request until the dump has ended.
 */
static VEC(struct xfrm_userpolicy_id) unwanted_flows;
static VEC(struct xfrm_usersa_id) unwanted_sas;
static bool saw_deletion, saw_keys;

bool
os_ipsec_holds_tcp_keys(void)
{
	return false;
}

const char *
os_ipsec_unsupported(const struct ipsec_neighbor *n UNUSED,
    const struct keys *keys UNUSED)
{
	return NULL;
}

void
os_ipsec_init(const char *instance, const struct ipsec_ops *callbacks)
{
	ops = callbacks;
	while (*instance != '\0')
		mark = mark * 31 + (uint8_t)*instance++;
}

static bool
open_commands(void)
{
	return commands.socket != NULL ||
	    netlink_open(&commands, NETLINK_XFRM, BUFFER_SIZE);
}

static void
on_message(const struct nlmsghdr *msg)
{
	saw_deletion |= msg->nlmsg_type == XFRM_MSG_DELPOLICY ||
	    msg->nlmsg_type == XFRM_MSG_FLUSHPOLICY ||
	    msg->nlmsg_type == XFRM_MSG_DELSA ||
	    msg->nlmsg_type == XFRM_MSG_FLUSHSA;
}

static void
on_readable(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	int error;

	saw_deletion = false;
	error = netlink_read(&monitor, on_message);
	if (error == ENOBUFS)
		netlink_discard(&monitor);
	explicit_bzero(monitor.input, sizeof(monitor.input));
	if (saw_deletion || error == ENOBUFS)
		ops->on_deletion();
}

static void
on_gap(void)
{
	ops->on_deletion();
}

static void
start_listening(void)
{
	static const int groups[] = { XFRMNLGRP_POLICY, XFRMNLGRP_SA };
	static struct netlink_watch watch = { &monitor, &commands, NETLINK_XFRM,
		BUFFER_SIZE, groups, nitems(groups), on_readable,
		.on_gap = on_gap };

	netlink_watch(&watch);
}

static struct nlmsghdr *
begin(union request *space, uint16_t type, const void *header, size_t size)
{
	struct nlmsghdr *msg = netlink_begin(space, type, NLM_F_ACK, size);

	memcpy(mnl_nlmsg_get_payload(msg), header, size);
	return msg;
}

static int
command(uint16_t type, const void *header, size_t size)
{
	union request space;

	return netlink_transact(&commands, begin(&space, type, header, size),
	    NULL);
}

static uint8_t
protocol_number(enum ipsec_protocol protocol)
{
	return protocol == IPSEC_AH ? IPPROTO_AH : IPPROTO_ESP;
}

static xfrm_address_t
address(const struct addr *a)
{
	xfrm_address_t x;

	memcpy(&x, a->bytes, sizeof(x));
	return x;
}

static struct xfrm_selector
between(const struct addr *from, const struct addr *to)
{
	return (struct xfrm_selector){ .family = from->af,
		.saddr = address(from),
		.daddr = address(to),
		.prefixlen_s = 8 * af_size(from->af),
		.prefixlen_d = 8 * af_size(to->af) };
}

int
os_ipsec_add_flow(const struct ipsec_flow *flow)
{
	const struct ipsec_selector *s = &flow->selector;
	uint8_t protocol = protocol_number(flow->protection.protocol);
	struct xfrm_userpolicy_info policy = { between(&s->from, &s->to),
		for_ever, .priority = PRIORITY_BASE + mark,
		.dir = s->direction == INBOUND ? XFRM_POLICY_IN :
						 XFRM_POLICY_OUT };
	struct xfrm_user_tmpl needed = { .id.proto = protocol,
		.family = s->from.af,
		.reqid = flow->protection.ike ? IKE_REQID_BASE + protocol :
						OWN_REQID_BASE + mark,
		.mode = XFRM_MODE_TRANSPORT,
		.aalgos = ~0U,
		.ealgos = ~0U,
		.calgos = ~0U };
	union request space;
	struct nlmsghdr *msg;
	int error;

	if (!open_commands())
		return errno;
	policy.sel.proto = IPPROTO_TCP;
	policy.sel.sport = htons(s->from_port);
	policy.sel.dport = htons(s->to_port);
	policy.sel.sport_mask = s->from_port != 0 ? UINT16_MAX : 0;
	policy.sel.dport_mask = s->to_port != 0 ? UINT16_MAX : 0;
	msg = begin(&space, XFRM_MSG_UPDPOLICY, &policy, sizeof(policy));
	mnl_attr_put(msg, XFRMA_TMPL, sizeof(needed), &needed);
	if ((error = netlink_transact(&commands, msg, NULL)) == 0)
		start_listening();
	return error;
}

/*
 * Appends an algorithm attribute, which is `head` followed by the key. The key
 * goes straight into the request, so that there is no other copy to wipe.
 */
static void
put_algorithm(struct nlmsghdr *msg, uint16_t type, const void *head,
    size_t size, const struct key *key)
{
	struct nlattr *attr = mnl_nlmsg_get_payload_tail(msg);
	uint8_t *value = mnl_attr_get_payload(attr);

	*attr = (struct nlattr){ sizeof(*attr) + size + key->len, type };
	memcpy(value, head, size);
	memcpy(value + size, key->bytes, key->len);
	msg->nlmsg_len += MNL_ALIGN(attr->nla_len);
}

/*
 * Adds the SA, and returns 0 or an errno. With manual keys the sequence numbers
 * are not checked, and may wrap (RFC 4303 section 3.3.3).
 */
static int
create_sa(const struct ipsec_sa *sa)
{
	const struct association *keys = &sa->keys;
	struct xfrm_usersa_info info = { between(&sa->from, &sa->name.to),
		{ address(&sa->name.to), htonl(sa->name.spi),
		    protocol_number(sa->name.protocol) },
		address(&sa->from), for_ever, .reqid = OWN_REQID_BASE + mark,
		.family = sa->from.af, .mode = XFRM_MODE_TRANSPORT };
	struct xfrm_algo_auth mac = { .alg_key_len = 8 * keys->mac_key.len,
		.alg_trunc_len = macs[keys->mac].icv_bits };
	struct xfrm_algo cipher = { .alg_key_len = 8 * keys->cipher_key.len };
	union request space;
	struct nlmsghdr *msg;
	int error;

	/*
	 * AH over IPv4 is padded to 32 bits (RFC 4302 section 2.2). Without
	 * this flag Linux would pad it as for IPv6.
	 */
	if (sa->name.protocol == IPSEC_AH && sa->from.af == AF_INET)
		info.flags = XFRM_STATE_ALIGN4;
	strlcpy(mac.alg_name, macs[keys->mac].name, sizeof(mac.alg_name));
	strlcpy(cipher.alg_name, ciphers[keys->cipher],
	    sizeof(cipher.alg_name));
	msg = begin(&space, XFRM_MSG_NEWSA, &info, sizeof(info));
	mnl_attr_put_u32(msg, XFRMA_SA_EXTRA_FLAGS,
	    XFRM_SA_XFLAG_OSEQ_MAY_WRAP);
	put_algorithm(msg, XFRMA_ALG_AUTH_TRUNC, &mac, sizeof(mac),
	    &keys->mac_key);
	if (sa->name.protocol == IPSEC_ESP)
		put_algorithm(msg, XFRMA_ALG_CRYPT, &cipher, sizeof(cipher),
		    &keys->cipher_key);
	error = netlink_transact(&commands, msg, NULL);
	explicit_bzero(&space, sizeof(space));
	/* An error reply may quote the request, and so the keys. */
	explicit_bzero(commands.input, sizeof(space));
	return error;
}

/* The kernel cannot change an SA's keys, so `replace` deletes the SA first. */
int
os_ipsec_add_sa(const struct ipsec_sa *sa, bool replace)
{
	struct xfrm_usersa_id id = { address(&sa->name.to), htonl(sa->name.spi),
		sa->from.af, protocol_number(sa->name.protocol) };
	int error;

	if (!open_commands())
		return errno;
	if (replace)
		command(XFRM_MSG_DELSA, &id, sizeof(id));
	error = create_sa(sa);
	return error == EEXIST && !replace ? 0 : error;
}

/* Returns a selector's address, or no address if the selector matches any. */
static struct addr
selected(const struct xfrm_selector *sel, const xfrm_address_t *a, uint8_t bits)
{
	return bits > 0 ? addr_make(sel->family, a) : (struct addr){ 0 };
}

static bool
is_our_request(uint32_t reqid)
{
	return reqid == OWN_REQID_BASE + mark ||
	    reqid == IKE_REQID_BASE + IPPROTO_ESP ||
	    reqid == IKE_REQID_BASE + IPPROTO_AH;
}

static void
on_policy(const struct nlmsghdr *msg)
{
	struct xfrm_userpolicy_info policy;
	const struct xfrm_selector *sel = &policy.sel;
	struct span attrs[XFRMA_TMPL + 1];
	struct xfrm_user_tmpl needed;
	struct ipsec_selector s;
	struct cursor templates;

	if (!netlink_parse(msg, &policy, sizeof(policy), attrs, nitems(attrs)))
		return;
	templates = cursor_on(attrs[XFRMA_TMPL]);
	if (policy.priority != PRIORITY_BASE + (uint32_t)mark ||
	    !get_bytes(&templates, &needed, sizeof(needed)) ||
	    !is_our_request(needed.reqid))
		return;
	s = (struct ipsec_selector){ selected(sel, &sel->saddr,
					 sel->prefixlen_s),
		selected(sel, &sel->daddr, sel->prefixlen_d), ntohs(sel->sport),
		ntohs(sel->dport),
		policy.dir == XFRM_POLICY_IN ? INBOUND : OUTBOUND };
	if (!ops->wants_flow(&s))
		VEC_PUSH(&unwanted_flows,
		    (struct xfrm_userpolicy_id){ *sel, .dir = policy.dir });
}

static void
on_sa(const struct nlmsghdr *msg)
{
	struct xfrm_usersa_info info;
	struct ipsec_sa_name name;
	struct span no_attrs;

	saw_keys = true;
	if (!netlink_parse(msg, &info, sizeof(info), &no_attrs, 1) ||
	    info.reqid != OWN_REQID_BASE + mark)
		return;
	name = (struct ipsec_sa_name){ addr_make(info.family, &info.id.daddr),
		info.id.proto == IPPROTO_AH ? IPSEC_AH : IPSEC_ESP,
		ntohl(info.id.spi) };
	if (!ops->wants_sa(&name))
		VEC_PUSH(&unwanted_sas,
		    (struct xfrm_usersa_id){ info.id.daddr, info.id.spi,
			info.family, info.id.proto });
}

static void
list(uint16_t type, netlink_reader *reader)
{
	union request space;

	netlink_transact(&commands, netlink_begin(&space, type, NLM_F_DUMP, 0),
	    reader);
}

/* Errors are ignored: a process that may not list SAs cannot have added any. */
void
os_ipsec_purge(void)
{
	if (!open_commands())
		return;
	list(XFRM_MSG_GETPOLICY, on_policy);
	list(XFRM_MSG_GETSA, on_sa);
	if (saw_keys)
		explicit_bzero(commands.input, sizeof(commands.input));
	VEC_FOREACH(id, &unwanted_sas)
		command(XFRM_MSG_DELSA, id, sizeof(*id));
	VEC_FOREACH(id, &unwanted_flows)
		command(XFRM_MSG_DELPOLICY, id, sizeof(*id));
	VEC_FREE(&unwanted_sas);
	VEC_FREE(&unwanted_flows);
}
