#include <ctype.h>

#include "bgpd/config/lex/protocol_names.h"
#include "bgpd/config/lex/value.h"

static const struct protocol {
	const char *name;
	uint8_t number;
	bool is_daemon;
} protocols[] = {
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

static const struct protocol *
find(uint32_t number)
{
	for (size_t i = 0; i < nitems(protocols); i++)
		if (protocols[i].number == number)
			return &protocols[i];
	return NULL;
}

bool
protocol_read(struct parser *parser, uint32_t *number)
{
	const struct protocol *p;

	if (isdigit((unsigned char)*parser_word(parser)))
		return read_number(parser, 0, UINT8_MAX, number);
	if ((p = ACCEPT_ROW(parser, protocols)) == NULL)
		return parser_expected(parser,
		    "a protocol such as static, ospf or bird, or its number");
	*number = p->number;
	return true;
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
