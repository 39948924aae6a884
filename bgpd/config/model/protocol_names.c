#include "bgpd/config/model/protocol_names.h"

const struct protocol_name protocol_names[] = {
	{ "redirect", 1, false },
	{ "kernel", 2, false },
	{ "boot", 3, false },
	{ "static", 4, false },
	{ "gated", 8, true },
	{ "ra", 9, false },
	{ "mrt", 10, true },
	{ "zebra", 11, true },
	{ "bird", 12, true },
	{ "dnrouted", 13, true },
	{ "xorp", 14, true },
	{ "ntk", 15, true },
	{ "dhcp", 16, false },
	{ "keepalived", 18, true },
	{ "babel", 42, true },
	{ "openr", 99, true },
	{ "bgp", 186, true },
	{ "isis", 187, true },
	{ "ospf", 188, true },
	{ "rip", 189, true },
	{ "ripng", 190, true },
	{ "nhrp", 191, true },
	{ "eigrp", 192, true },
	{ "ldp", 193, true },
	{ "sharp", 194, true },
	{ "pbr", 195, true },
	{ "openfabric", 197, true },
};

const size_t protocol_name_count = nitems(protocol_names);

static const struct protocol_name *
find(uint32_t number)
{
	for (size_t i = 0; i < nitems(protocol_names); i++)
		if (protocol_names[i].number == number)
			return &protocol_names[i];
	return NULL;
}

void
protocol_format(struct buf *out, uint32_t number)
{
	if (find(number) != NULL)
		buf_printf(out, "%s", find(number)->name);
	else
		buf_printf(out, "%u", number);
}

bool
protocol_is_a_daemon(uint32_t number)
{
	return find(number) != NULL ? find(number)->is_daemon : number != 0;
}
