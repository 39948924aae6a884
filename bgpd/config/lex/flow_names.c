#include <arpa/inet.h>

#include <ctype.h>
#include <netdb.h>

#include "bgpd/config/lex/flow_names.h"

struct name {
	const char *name;
	uint8_t value;
};

/* clang-format off */
static const struct name icmp_types[] = {
	{ "echorep", 0 }, { "unreach", 3 }, { "squench", 4 }, { "redir", 5 },
	{ "althost", 6 }, { "echoreq", 8 }, { "routeradv", 9 },
	{ "routersol", 10 }, { "timex", 11 }, { "paramprob", 12 },
	{ "timereq", 13 }, { "timerep", 14 }, { "inforeq", 15 },
	{ "inforep", 16 }, { "maskreq", 17 }, { "maskrep", 18 },
	{ "trace", 30 }, { "dataconv", 31 }, { "mobredir", 32 },
	{ "ipv6-where", 33 }, { "ipv6-here", 34 }, { "mobregreq", 35 },
	{ "mobregrep", 36 }, { "skip", 39 }, { "photuris", 40 },
};

static const struct name icmp6_types[] = {
	{ "unreach", 1 }, { "toobig", 2 }, { "timex", 3 }, { "paramprob", 4 },
	{ "echoreq", 128 }, { "echorep", 129 }, { "groupqry", 130 },
	{ "listqry", 130 }, { "grouprep", 131 }, { "listenrep", 131 },
	{ "groupterm", 132 }, { "listendone", 132 }, { "routersol", 133 },
	{ "routeradv", 134 }, { "neighbrsol", 135 }, { "neighbradv", 136 },
	{ "redir", 137 }, { "routrrenum", 138 }, { "wrureq", 139 },
	{ "wrurep", 140 }, { "fqdnreq", 139 }, { "fqdnrep", 140 },
	{ "niqry", 139 }, { "nirep", 140 }, { "listenrepv2", 143 },
	{ "mtraceresp", 200 }, { "mtrace", 201 },
};

static const struct name icmp_codes[] = {
	{ "net-unr", 0 }, { "host-unr", 1 }, { "proto-unr", 2 },
	{ "port-unr", 3 }, { "needfrag", 4 }, { "srcfail", 5 },
	{ "net-unk", 6 }, { "host-unk", 7 }, { "isolate", 8 },
	{ "net-prohib", 9 }, { "host-prohib", 10 }, { "net-tos", 11 },
	{ "host-tos", 12 }, { "filter-prohib", 13 }, { "host-preced", 14 },
	{ "cutoff-preced", 15 }, { "redir-net", 0 }, { "redir-host", 1 },
	{ "redir-tos-net", 2 }, { "redir-tos-host", 3 }, { "normal-adv", 0 },
	{ "common-adv", 16 }, { "transit", 0 }, { "reassemb", 1 },
	{ "badhead", 0 }, { "optmiss", 1 }, { "badlen", 2 },
	{ "unknown-ind", 1 }, { "auth-fail", 2 }, { "decrypt-fail", 3 },
};

static const struct name icmp6_codes[] = {
	{ "noroute-unr", 0 }, { "admin-unr", 1 }, { "beyond-unr", 2 },
	{ "addr-unr", 3 }, { "port-unr", 4 }, { "transit", 0 },
	{ "reassemb", 1 }, { "badhead", 0 }, { "nxthdr", 1 },
	{ "redironlink", 0 }, { "redirrouter", 1 },
};

static const struct name tos[] = {
	{ "reliability", 0x04 }, { "throughput", 0x08 }, { "lowdelay", 0x10 },
	{ "critical", 0xa0 }, { "inetcontrol", 0xc0 }, { "netcontrol", 0xe0 },
	{ "ef", 0xb8 }, { "af11", 0x28 }, { "af12", 0x30 }, { "af13", 0x38 },
	{ "af21", 0x48 }, { "af22", 0x50 }, { "af23", 0x58 }, { "af31", 0x68 },
	{ "af32", 0x70 }, { "af33", 0x78 }, { "af41", 0x88 }, { "af42", 0x90 },
	{ "af43", 0x98 }, { "cs0", 0x00 }, { "cs1", 0x20 }, { "cs2", 0x40 },
	{ "cs3", 0x60 }, { "cs4", 0x80 }, { "cs5", 0xa0 }, { "cs6", 0xc0 },
	{ "cs7", 0xe0 },
};
/* clang-format on */

static bool
take(struct parser *parser, uint32_t *value, uint32_t found)
{
	*value = found;
	return parser_next(parser);
}

bool
accept_flow_name(struct parser *parser, enum flow_names kind, unsigned int af,
    uint32_t *value)
{
	const char *word = parser_word(parser);
	const struct protoent *protocol;
	const struct servent *service;
	const struct name *row = NULL;

	if (!isalpha((unsigned char)*word))
		return false;
	switch (kind) {
	case NAMES_NONE:
		break;
	case NAMES_SERVICES:
		return (service = getservbyname(word, NULL)) != NULL &&
		    take(parser, value, ntohs(service->s_port));
	case NAMES_PROTOCOLS:
		return (protocol = getprotobyname(word)) != NULL &&
		    protocol->p_proto <= UINT8_MAX &&
		    take(parser, value, protocol->p_proto);
	case NAMES_ICMP_TYPES:
		row = af == AF_INET ? ACCEPT_ROW(parser, icmp_types) :
				      ACCEPT_ROW(parser, icmp6_types);
		break;
	case NAMES_ICMP_CODES:
		row = af == AF_INET ? ACCEPT_ROW(parser, icmp_codes) :
				      ACCEPT_ROW(parser, icmp6_codes);
		break;
	case NAMES_TOS:
		row = ACCEPT_ROW(parser, tos);
		break;
	}
	if (row != NULL)
		*value = row->value;
	return row != NULL;
}

bool
check_unknown_name(struct parser *parser, enum flow_names kind)
{
	if (!isalpha((unsigned char)*parser_word(parser)))
		return true;
	if (kind == NAMES_SERVICES)
		return parser_expected(parser,
		    "a number or a name in /etc/services");
	if (kind == NAMES_PROTOCOLS)
		return parser_expected(parser,
		    "a number or a name in /etc/protocols");
	return true;
}
