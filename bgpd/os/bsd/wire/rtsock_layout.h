/*
 * These tables give the layout of each system's routing messages. A row has a
 * member of struct rtsock_layout, its value, and the expression for that value
 * in the system's headers. rtsock_layout.c takes the values, and
 * ../rtsock_check.c checks them against the headers. What a system lacks has no
 * row, and is 0.
 */
#pragma once

/* clang-format off */
#define RTSOCK_OPENBSD(X) \
	X(route.size,		96,	sizeof(struct rt_msghdr)) \
	X(route.size_at,	4,	AT(rt_msghdr, rtm_hdrlen, 2)) \
	X(route.index_at,	6,	AT(rt_msghdr, rtm_index, 2)) \
	X(route.table_at,	8,	AT(rt_msghdr, rtm_tableid, 2)) \
	X(route.addrs_at,	12,	AT(rt_msghdr, rtm_addrs, 4)) \
	X(route.flags_at,	16,	AT(rt_msghdr, rtm_flags, 4)) \
	X(priority_at,		10,	AT(rt_msghdr, rtm_priority, 1)) \
	X(mpls_at,		11,	AT(rt_msghdr, rtm_mpls, 1)) \
	X(pid_at,		24,	AT(rt_msghdr, rtm_pid, 4)) \
	X(errno_at,		32,	AT(rt_msghdr, rtm_errno, 4)) \
	X(link.size_at,		4,	AT(if_msghdr, ifm_hdrlen, 2)) \
	X(link.index_at,	6,	AT(if_msghdr, ifm_index, 2)) \
	X(link.table_at,	8,	AT(if_msghdr, ifm_tableid, 2)) \
	X(link.addrs_at,	12,	AT(if_msghdr, ifm_addrs, 4)) \
	X(link.flags_at,	16,	AT(if_msghdr, ifm_flags, 4)) \
	X(link_state_at,	27,	AT(if_msghdr, ifm_data.ifi_link_state, 1)) \
	X(address.size_at,	4,	AT(ifa_msghdr, ifam_hdrlen, 2)) \
	X(address.index_at,	6,	AT(ifa_msghdr, ifam_index, 2)) \
	X(address.addrs_at,	12,	AT(ifa_msghdr, ifam_addrs, 4)) \
	X(announce_type,	0xf,	RTM_IFANNOUNCE) \
	X(desync_type,		0x10,	RTM_DESYNC) \
	X(link_state_up,	4,	LINK_STATE_UP) \
	X(af_inet6,		24,	AF_INET6) \
	X(af_mpls,		33,	AF_MPLS) \
	X(sockaddr_dl_size,	32,	sizeof(struct sockaddr_dl)) \
	X(label_size,		34,	sizeof(struct sockaddr_rtlabel)) \
	X(bgp_priority,		48,	RTP_BGP) \
	X(mark,			0x8000,	RTF_PROTO1) \
	X(multipath,		0x40000, RTF_MPATH) \
	X(mpls,			0x100000, RTF_MPLS) \
	X(cached,		0x20000, RTF_CACHED) \
	X(unwanted,		0x610610, RTF_DYNAMIC | RTF_MULTICAST | \
	    RTF_LLINFO | RTF_CLONED | RTF_LOCAL | RTF_BROADCAST)

/* Our mark on FreeBSD is RTF_PROTO3, since BIRD and FRR use RTF_PROTO1. */
#define RTSOCK_FREEBSD(X) \
	X(route.size,		32 + 15 * sizeof(long), sizeof(struct rt_msghdr)) \
	X(route.index_at,	4,	AT(rt_msghdr, rtm_index, 2)) \
	X(route.flags_at,	8,	AT(rt_msghdr, rtm_flags, 4)) \
	X(route.addrs_at,	12,	AT(rt_msghdr, rtm_addrs, 4)) \
	X(pid_at,		16,	AT(rt_msghdr, rtm_pid, 4)) \
	X(errno_at,		24,	AT(rt_msghdr, rtm_errno, 4)) \
	X(link.size,		168,	sizeof(struct if_msghdr)) \
	X(link.addrs_at,	4,	AT(if_msghdr, ifm_addrs, 4)) \
	X(link.flags_at,	8,	AT(if_msghdr, ifm_flags, 4)) \
	X(link.index_at,	12,	AT(if_msghdr, ifm_index, 2)) \
	X(link_state_at,	20,	AT(if_msghdr, ifm_data.ifi_link_state, 1)) \
	X(address.size,		20,	sizeof(struct ifa_msghdr)) \
	X(address.addrs_at,	4,	AT(ifa_msghdr, ifam_addrs, 4)) \
	X(address.index_at,	12,	AT(ifa_msghdr, ifam_index, 2)) \
	X(announce_type,	0x11,	RTM_IFANNOUNCE) \
	X(link_state_up,	2,	LINK_STATE_UP) \
	X(af_inet6,		28,	AF_INET6) \
	X(sockaddr_dl_size,	54,	sizeof(struct sockaddr_dl)) \
	X(mark,			0x40000, RTF_PROTO3) \
	X(pinned,		0x100000, RTF_PINNED) \
	X(unwanted,		0xe00410, RTF_DYNAMIC | RTF_LLDATA | \
	    RTF_LOCAL | RTF_BROADCAST | RTF_MULTICAST)

/* Both systems keep these values from 4.4BSD. Each row defines BSD_name. */
#define RTSOCK_BOTH(X) \
	X(RTM_VERSION,		5,	RTM_VERSION) \
	X(RTM_ADD,		0x1,	RTM_ADD) \
	X(RTM_DELETE,		0x2,	RTM_DELETE) \
	X(RTM_CHANGE,		0x3,	RTM_CHANGE) \
	X(RTM_GET,		0x4,	RTM_GET) \
	X(RTM_NEWADDR,		0xc,	RTM_NEWADDR) \
	X(RTM_DELADDR,		0xd,	RTM_DELADDR) \
	X(RTM_IFINFO,		0xe,	RTM_IFINFO) \
	X(RTF_UP,		0x1,	RTF_UP) \
	X(RTF_GATEWAY,		0x2,	RTF_GATEWAY) \
	X(RTF_HOST,		0x4,	RTF_HOST) \
	X(RTF_REJECT,		0x8,	RTF_REJECT) \
	X(RTF_STATIC,		0x800,	RTF_STATIC) \
	X(RTF_BLACKHOLE,	0x1000,	RTF_BLACKHOLE) \
	X(RTAX_DST,		0,	RTAX_DST) \
	X(RTAX_GATEWAY,		1,	RTAX_GATEWAY) \
	X(RTAX_NETMASK,		2,	RTAX_NETMASK) \
	X(RTAX_IFP,		4,	RTAX_IFP) \
	X(RTAX_IFA,		5,	RTAX_IFA) \
	X(RTAX_BRD,		7,	RTAX_BRD) \
	X(IFF_UP,		0x1,	IFF_UP) \
	X(IFF_LOOPBACK,		0x8,	IFF_LOOPBACK) \
	X(IFF_POINTOPOINT,	0x10,	IFF_POINTOPOINT) \
	X(LINK_STATE_UNKNOWN,	0,	LINK_STATE_UNKNOWN) \
	X(AF_INET,		2,	AF_INET) \
	X(AF_LINK,		18,	AF_LINK) \
	X(VERSION_AT,		2,	AT(rt_msghdr, rtm_version, 1)) \
	X(TYPE_AT,		3,	AT(rt_msghdr, rtm_type, 1)) \
	X(FAMILY_AT,		1,	AT(sockaddr, sa_family, 1)) \
	X(SIN_SIZE,		16,	sizeof(struct sockaddr_in)) \
	X(SIN_ADDR_AT,		4,	AT(sockaddr_in, sin_addr, 4)) \
	X(SIN6_SIZE,		28,	sizeof(struct sockaddr_in6)) \
	X(SIN6_ADDR_AT,		8,	AT(sockaddr_in6, sin6_addr, 16)) \
	X(SIN6_SCOPE_AT,	24,	AT(sockaddr_in6, sin6_scope_id, 4)) \
	X(SDL_INDEX_AT,		2,	AT(sockaddr_dl, sdl_index, 2)) \
	X(SDL_NLEN_AT,		5,	AT(sockaddr_dl, sdl_nlen, 1)) \
	X(SDL_DATA_AT,		8,	offsetof(struct sockaddr_dl, sdl_data))

/* Only OpenBSD has these values. Each row defines BSD_name. */
#define RTSOCK_OPENBSD_ONLY(X) \
	X(RTAX_SRC,		8,	RTAX_SRC) \
	X(RTAX_LABEL,		10,	RTAX_LABEL) \
	X(RTP_MASK,		0x7f,	RTP_MASK) \
	X(RTLABEL_LEN,		32,	RTLABEL_LEN) \
	X(LABEL_AT,		2,	offsetof(struct sockaddr_rtlabel, sr_label)) \
	X(MPLS_OP_PUSH,		0x2,	MPLS_OP_PUSH) \
	X(MPLS_LABEL_OFFSET,	12,	MPLS_LABEL_OFFSET) \
	X(MPLS_LABEL_IMPLNULL,	3,	MPLS_LABEL_IMPLNULL) \
	X(SMPLS_SIZE,		16,	sizeof(struct sockaddr_mpls)) \
	X(SMPLS_LABEL_AT,	4,	AT(sockaddr_mpls, smpls_label, 4))
/* clang-format on */

#define RTSOCK_CONSTANT(name, value, spelling) BSD_##name = (value),

enum { RTSOCK_BOTH(RTSOCK_CONSTANT) RTSOCK_OPENBSD_ONLY(RTSOCK_CONSTANT) };
