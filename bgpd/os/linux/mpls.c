#include <arpa/inet.h>
#include <linux/lwtunnel.h>
#include <linux/mpls.h>
#include <linux/mpls_iptunnel.h>

#include <unistd.h>

#include "bgpd/os/linux/mpls.h"

#define LABEL_WIDTH 20

static const struct kernel_protocols *protocols;
static void (*visitor)(const struct kernel_lsp *);

void
mpls_init(const struct kernel_ops *ops)
{
	protocols = ops->protocols;
}

/* Returns a label stack entry (RFC 3032) in network byte order. */
static uint32_t
stack_entry(uint32_t label, bool is_last)
{
	return htonl(label << MPLS_LS_LABEL_SHIFT |
	    (is_last ? MPLS_LS_S_MASK : 0));
}

bool
mpls_read(struct kernel_hop *hop, struct span type, struct span value)
{
	struct span attrs[MPLS_IPTUNNEL_DST + 1];
	struct cursor c = cursor_on(type);
	uint16_t kind;

	if (!get_bytes(&c, &kind, sizeof(kind)) || kind != LWTUNNEL_ENCAP_MPLS)
		return kind == LWTUNNEL_ENCAP_NONE;
	netlink_attributes(cursor_on(value), attrs, nitems(attrs));
	c = cursor_on(attrs[MPLS_IPTUNNEL_DST]);
	while (c.left > 0 && hop->mpls_count < KERNEL_MPLS_MAX)
		hop->mpls[hop->mpls_count++] = get32(&c) >> MPLS_LS_LABEL_SHIFT;
	return c.left == 0;
}

void
mpls_put(struct nlmsghdr *msg, uint16_t type_attribute,
    uint16_t value_attribute, const struct kernel_hop *hop)
{
	uint32_t stack[KERNEL_MPLS_MAX];
	struct nlattr *nest;

	if (hop->mpls_count == 0)
		return;
	for (uint32_t i = 0; i < hop->mpls_count; i++)
		stack[i] = stack_entry(hop->mpls[i], i + 1 == hop->mpls_count);
	mnl_attr_put_u16(msg, type_attribute, LWTUNNEL_ENCAP_MPLS);
	nest = mnl_attr_nest_start(msg, value_attribute);
	mnl_attr_put(msg, MPLS_IPTUNNEL_DST, hop->mpls_count * sizeof(*stack),
	    stack);
	mnl_attr_nest_end(msg, nest);
}

/* Adds or deletes the route for an incoming label. Returns 0 or an errno. */
static int
request(uint16_t type, uint16_t flags, uint32_t label, uint32_t ifindex)
{
	union netlink_request space;
	struct nlmsghdr *msg = netlink_begin(&space, type, flags,
	    sizeof(struct rtmsg));

	*(struct rtmsg *)mnl_nlmsg_get_payload(msg) = (struct rtmsg){
		.rtm_family = AF_MPLS,
		.rtm_dst_len = LABEL_WIDTH,
		.rtm_table = RT_TABLE_MAIN,
		.rtm_protocol = protocols->current,
		.rtm_type = RTN_UNICAST,
	};
	mnl_attr_put_u32(msg, RTA_DST, stack_entry(label, true));
	if (ifindex != 0)
		mnl_attr_put_u32(msg, RTA_OIF, ifindex);
	kernel_flush();
	return netlink_command(msg);
}

int
kernel_mpls_add(uint32_t label, uint32_t ifindex)
{
	return request(RTM_NEWROUTE, NLM_F_CREATE | NLM_F_EXCL, label, ifindex);
}

void
kernel_mpls_delete(uint32_t label)
{
	request(RTM_DELROUTE, 0, label, 0);
}

static void
on_listed(const struct nlmsghdr *msg)
{
	struct span attrs[RTA_OIF + 1];
	struct rtmsg rtm;

	if (netlink_parse(msg, &rtm, sizeof(rtm), attrs, nitems(attrs)) &&
	    rtm.rtm_family == AF_MPLS)
		visitor(&(struct kernel_lsp){
		    ntohl(netlink_u32(attrs[RTA_DST])) >> MPLS_LS_LABEL_SHIFT,
		    netlink_u32(attrs[RTA_OIF]),
		    isset(protocols->in_use, rtm.rtm_protocol),
		    rtm.rtm_protocol != protocols->current });
}

void
kernel_mpls_list(void (*visit)(const struct kernel_lsp *))
{
	union netlink_request space;
	struct nlmsghdr *msg = netlink_begin(&space, RTM_GETROUTE, NLM_F_DUMP,
	    sizeof(struct rtmsg));

	((struct rtmsg *)mnl_nlmsg_get_payload(msg))->rtm_family = AF_MPLS;
	visitor = visit;

	/* A kernel without MPLS would list all other routes instead. */
	if (access("/proc/sys/net/mpls", F_OK) == -1)
		return;
	kernel_flush();
	netlink_transact(&netlink_commands, msg, on_listed);
}
