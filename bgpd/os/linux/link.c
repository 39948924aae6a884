#include <sys/socket.h>

#include <linux/if.h>

#include "bgpd/os/linux/link.h"

#define CARRIER (IFF_RUNNING | IFF_LOWER_UP)

/*
 * Returns the table of a VRF from its IFLA_LINKINFO, or 0 for any other link.
 */
static uint32_t
vrf_table(struct span link_info)
{
	static const char kind[] = "vrf";
	struct span info[IFLA_INFO_DATA + 1], data[IFLA_VRF_TABLE + 1];

	netlink_attributes(cursor_on(link_info), info, nitems(info));
	if (!span_equal(info[IFLA_INFO_KIND],
		(struct span){ (const uint8_t *)kind, sizeof(kind) }))
		return 0;
	netlink_attributes(cursor_on(info[IFLA_INFO_DATA]), data, nitems(data));
	return netlink_u32(data[IFLA_VRF_TABLE]);
}

bool
link_parse(const struct nlmsghdr *msg, struct kernel_link *link)
{
	struct span attrs[IFLA_LINKINFO + 1], name;
	struct ifinfomsg ifi;

	/* A bridge reports its ports in the same messages, as AF_BRIDGE. */
	if (!netlink_parse(msg, &ifi, sizeof(ifi), attrs, nitems(attrs)) ||
	    ifi.ifi_family != AF_UNSPEC || attrs[IFLA_IFNAME].len == 0)
		return false;
	*link = (struct kernel_link){
		.index = ifi.ifi_index,
		.up = ifi.ifi_flags & IFF_UP,
		.carrier = (ifi.ifi_flags & CARRIER) == CARRIER,
		.loopback = ifi.ifi_flags & IFF_LOOPBACK,
		.vrf_table = vrf_table(attrs[IFLA_LINKINFO]),
		.master = netlink_u32(attrs[IFLA_MASTER]),
	};
	name = attrs[IFLA_IFNAME];
	memcpy(link->name, name.data, MIN(name.len, sizeof(link->name) - 1));
	return true;
}

bool
link_parse_address(const struct nlmsghdr *msg, struct kernel_address *address,
    bool *usable)
{
	struct span attrs[IFA_LOCAL + 1];
	struct addr peer, local;
	struct ifaddrmsg ifa;

	if (!netlink_parse(msg, &ifa, sizeof(ifa), attrs, nitems(attrs)))
		return false;

	/*
	 * IFA_ADDRESS is the local address, unless IFA_LOCAL differs from it.
	 * Then IFA_ADDRESS is the far end of a point-to-point link.
	 */
	peer = netlink_addr(ifa.ifa_family, attrs[IFA_ADDRESS], ifa.ifa_index);
	local = netlink_addr(ifa.ifa_family, attrs[IFA_LOCAL], ifa.ifa_index);
	*address = (struct kernel_address){
		.ifindex = ifa.ifa_index,
		.addr = local.af != AF_UNSPEC ? local : peer,
		.subnet = prefix_make(&peer, ifa.ifa_prefixlen),
	};
	*usable = !(ifa.ifa_flags & (IFA_F_TENTATIVE | IFA_F_DADFAILED));
	return peer.af != AF_UNSPEC;
}
