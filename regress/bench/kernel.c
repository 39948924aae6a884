/* The kernel's own limit: the table in batches, with nothing else to do. */

#include <sys/socket.h>

#include <err.h>
#include <libmnl/libmnl.h>
#include <linux/rtnetlink.h>
#include <unistd.h>

#include "common/clock.h"
#include "regress/bench/bgpload.h"

#define BATCH_FULL 60000

static size_t
put_request(void *at, uint64_t key, bool add)
{
	struct nlmsghdr *h = mnl_nlmsg_put_header(at);
	struct rtmsg *r = mnl_nlmsg_put_extra_header(h, sizeof(*r));
	uint8_t addr[16];

	h->nlmsg_type = add ? RTM_NEWROUTE : RTM_DELROUTE;
	h->nlmsg_flags = NLM_F_REQUEST | (add ? NLM_F_CREATE : 0);
	r->rtm_family = work.af;
	r->rtm_dst_len = key_length(key);
	r->rtm_table = RT_TABLE_MAIN;
	r->rtm_protocol = RTPROT_BGP;
	r->rtm_type = RTN_UNICAST;
	key_address(key, addr);
	mnl_attr_put(h, RTA_DST, work.addr_len, addr);
	mnl_attr_put(h, RTA_GATEWAY, work.addr_len, work.base);
	return h->nlmsg_len;
}

/* Seconds to add, or to delete, every route. */
double
kernel_time(bool add)
{
	static _Alignas(struct nlmsghdr) uint8_t batch[1 << 16];
	int fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE);
	uint64_t start = clock_us(), end;
	size_t len = 0;

	if (fd == -1)
		err(1, "netlink");
	for (size_t i = 0; i < table.prefixes.count; i++) {
		len += put_request(batch + len, table.prefixes.items[i].key,
		    add);
		if (len <= BATCH_FULL && i + 1 < table.prefixes.count)
			continue;
		if (send(fd, batch, len, 0) == -1)
			err(1, "netlink");
		len = 0;
	}
	end = clock_us();
	if (recv(fd, batch, sizeof(batch), MSG_DONTWAIT) > 0)
		errx(1, "the kernel refused a route");
	close(fd);
	return (end - start) / 1e6;
}
