#include <assert.h>
#include <ctype.h>
#include <netdb.h>

#include "common/text.h"
#include "bgpd/config/key_syntax.h"
#include "bgpd/config/network_syntax.h"
#include "bgpd/config/option_syntax.h"
#include "bgpd/config/set_syntax.h"
#include "bgpd/config/term.h"

#define TEXT_SIZE 128
#define HEX	  "0123456789abcdefABCDEF"

static bool
take_number(struct match *m, uint32_t number)
{
	buf_printf(m->out, "%u", number);
	return reader_next(m->reader);
}

static bool
number_read(struct match *m, const struct term *t)
{
	const char *word = reader_word(m->reader);
	char what[64];
	uint32_t n;

	if (strchr(word, '.') == NULL && as_parse(word, &n) && n >= t->min &&
	    n <= t->max)
		return take_number(m, n);
	snprintf(what, sizeof(what), "a number from %u to %u", t->min, t->max);
	return reader_expected(m->reader, what);
}

static bool
flag_read(struct match *m, const struct term *t UNUSED)
{
	uint32_t on = true;

	accept_choice(m->reader, syntax_no_yes, &on);
	buf_printf(m->out, "%s", syntax_no_yes[on]);
	return true;
}

static bool
range_read(struct match *m, const struct term *t)
{
	struct bounds b;

	if (!read_bounds(m->reader, "a number up to 65535", t->max, &b))
		return false;
	bounds_format(m->out, &b);
	return true;
}

static bool
as_read(struct match *m, const struct term *t UNUSED)
{
	uint32_t as;

	if (!read_as(m->reader, &as))
		return false;
	buf_printf(m->out, "%u", as);
	return true;
}

static bool
time_read(struct match *m, const struct term *t UNUSED)
{
	uint32_t time;

	if (!read_expiry(m->reader, &time))
		return false;
	buf_printf(m->out, "%u", time);
	return true;
}

static bool
text_read(struct match *m, const struct term *t)
{
	size_t len = strlen(reader_word(m->reader));
	char text[TEXT_SIZE];

	if (len == 0 || len > t->max) {
		snprintf(text, sizeof(text), "text of 1 to %u bytes", t->max);
		return reader_expected(m->reader, text);
	}
	for (struct cursor c = cursor_over(reader_word(m->reader), len);
	     c.left > 0;) {
		int32_t point = utf8_get(&c);

		if (point >= 0 && point != '\t' && text_is_control(point))
			return reader_expected(m->reader,
			    "text without control characters");
	}
	lexer_quote(m->out, reader_word(m->reader));
	return reader_next(m->reader);
}

static bool
md5sig_read(struct match *m, const struct term *t UNUSED)
{
	return key_copy_md5sig(m->reader, m->out);
}

static bool
ipsec_read(struct match *m, const struct term *t UNUSED)
{
	return key_copy_ipsec(m->reader, m->out);
}

static bool
address_read(struct match *m, const struct term *t UNUSED)
{
	char interface[INTERFACE_SIZE];
	struct prefix host;
	struct addr a;

	if (!read_host(m->reader, &a, interface))
		return false;
	host = prefix_of_host(&a);
	key_format(m->out, &host, interface);
	return true;
}

static bool
ipv4_read(struct match *m, const struct term *t UNUSED)
{
	struct addr a;

	if (!addr_parse(reader_word(m->reader), &a) || a.af != AF_INET)
		return reader_expected(m->reader, "an IPv4 address");
	buf_printf(m->out, "%s", ADDR_TEXT(&a));
	return reader_next(m->reader);
}

static bool
family_read(struct match *m, const struct term *t UNUSED)
{
	uint32_t n;

	if (!read_choice(m->reader, network_families, &n))
		return false;
	m->af = n % 2 == 0 ? AF_INET : AF_INET6;
	buf_printf(m->out, "%s", network_families[n % 2]);
	return true;
}

static bool
prefix_read(struct match *m, const struct term *t UNUSED)
{
	struct prefix p;

	if (!read_prefix(m->reader, &p))
		return false;
	buf_printf(m->out, "%s", PREFIX_TEXT(&p));
	return m->af == AF_UNSPEC || m->af == p.af ||
	    reader_error(m->reader, "%s is of the other address family",
		PREFIX_TEXT(&p));
}

static bool
is_fixed(const struct community_pattern *p)
{
	return p->source[0] == FROM_VALUE && p->source[1] == FROM_VALUE;
}

static bool
target_read(struct match *m, const struct term *t UNUSED)
{
	struct community_pattern p;

	if (!read_community(m->reader, COMMUNITY_EXT, &p))
		return false;
	community_pattern_format(m->out, &p);
	return is_fixed(&p) ||
	    reader_error(m->reader, "a target needs fixed numbers");
}

/* RFC 4364 section 4.2: it has the three forms that a route target has. */
static bool
distinguisher_read(struct match *m, const struct term *t UNUSED)
{
	const char *word = reader_word(m->reader);
	struct community_pattern p;
	struct buf text = { 0 };

	if (community_parse(&p, COMMUNITY_EXT, "rt", word) != NULL ||
	    !is_fixed(&p))
		return reader_expected(m->reader,
		    "AS:number or address:number");
	community_pattern_format(&text, &p);
	buf_printf(m->out, "%s", buf_string(&text) + strlen("rt "));
	buf_free(&text);
	return reader_next(m->reader);
}

/* Only the text of these two is kept, so the actions are given back. */
static bool
network_read(struct match *m, const struct term *t UNUSED)
{
	struct config *c = m->draft->config;
	struct network_conf n;

	if (!network_conf_parse(m->draft, &n))
		return false;
	network_conf_format(m->out, c, &n);
	c->actions.count -= n.actions.count;
	return true;
}

static bool
actions_read(struct match *m, const struct term *t UNUSED)
{
	struct action_list list = { 0 };
	bool ok = !accept_word(m->reader, "set") ||
	    action_read(m->draft, &list);
	struct slice kept = draft_keep_actions(m->draft, &list);

	m->out->len--; /* the actions bring their own space */
	action_format_all(m->out, m->draft->config, kept);
	m->draft->config->actions.count -= kept.count;
	return ok;
}

static bool
service_read(struct match *m, const struct term *t)
{
	const char *name = reader_word(m->reader);
	const struct servent *s = NULL;

	if (isalpha((unsigned char)*name))
		s = getservbyname(name, NULL);
	return s != NULL ? take_number(m, ntohs(s->s_port)) : number_read(m, t);
}

static bool
protocol_read(struct match *m, const struct term *t)
{
	const struct protoent *p = getprotobyname(reader_word(m->reader));

	return p != NULL ? take_number(m, p->p_proto) : number_read(m, t);
}

static bool
octet_read(struct match *m, const struct term *t)
{
	const char *word = reader_word(m->reader);
	size_t digits;

	if (strncmp(word, "0x", 2) != 0)
		return number_read(m, t);
	digits = strspn(word + 2, HEX);
	if (digits < 1 || digits > 2 || word[2 + digits] != '\0')
		return reader_expected(m->reader, "a number up to 0xff");
	return take_number(m, strtoul(word, NULL, 16));
}

/* Those that must be set, then after a slash those that are looked at. */
static bool
flags_read(struct match *m, const struct term *t)
{
	const char *word = reader_word(m->reader);
	const char *end = word + strspn(word, t->letters);
	char what[64];

	if (*end == '/' && end[1] != '\0')
		end += 1 + strspn(end + 1, t->letters);
	if (*word != '\0' && *end == '\0') {
		buf_printf(m->out, "%s", word);
		return reader_next(m->reader);
	}
	snprintf(what, sizeof(what), "flags out of %s, as in %.1s/%.2s",
	    t->letters, t->letters, t->letters);
	return reader_expected(m->reader, what);
}

/* clang-format off */
static const struct term terms[] = {
	{ "flag",		.read = flag_read },
	{ "address",		.read = address_read },
	{ "ipv4",		.read = ipv4_read, .numeric = true },
	{ "family",		.read = family_read },
	{ "prefix",		.read = prefix_read },
	{ "as",			.read = as_read, .numeric = true },
	{ "time",		.read = time_read },
	{ "name",		.read = text_read, .max = NAME_SIZE - 1 },
	{ "interface",		.read = text_read, .max = INTERFACE_SIZE - 1 },
	{ "network",		.read = network_read },
	{ "set",		.read = actions_read },
	{ "target",		.read = target_read },
	{ "distinguisher",	.read = distinguisher_read },
	{ "role",		.pattern = "provider | customer | rs | "
				"rs-client | peer" },
	{ "md5sig",		.read = md5sig_read },
	{ "ipsec",		.read = ipsec_read },

	/* Flow specifications (RFC 8955) */
	{ "flow",		.pattern = "%family [* from %end | to %end | "
				"proto { %protocol } | length { %lengths } | "
				"flags %tcp | fragment %fragment | "
				"( icmp-type | icmp6-type ) { %icmp } | "
				"tos %tos ]" },
	{ "end",		.pattern = "port { %ports } | "
				"( any | %prefix ) [ port { %ports } ]" },
	{ "ports",		.pattern = "%operator %service | %range | "
				"%service [ ( - | >< ) %service ]" },
	{ "lengths",		.pattern = "%operator %0-65535 | %range" },
	{ "operator",		.pattern = "= | != | < | <= | > | >=" },
	{ "range",		.read = range_read, .max = 65535,
				.numeric = true },
	{ "service",		.read = service_read, .max = 65535 },
	{ "protocol",		.read = protocol_read, .max = 255 },
	{ "tcp",		.pattern = "any | [ / ] %tcp-flags "
				"[ / %tcp-flags ]" },
	{ "fragment",		.pattern = "any | [ / ] %fragment-flags "
				"[ / %fragment-flags ]" },
	{ "tcp-flags",		.read = flags_read, .letters = "FSRPAUEW" },
	{ "fragment-flags",	.read = flags_read, .letters = "DIFL" },
	{ "octet",		.read = octet_read, .max = 255 },
	{ "tos",		.pattern = "critical | inetcontrol | lowdelay | "
	    "netcontrol | throughput | reliability | ef | af11 | af12 | af13 | "
	    "af21 | af22 | af23 | af31 | af32 | af33 | af41 | af42 | af43 | "
	    "cs0 | cs1 | cs2 | cs3 | cs4 | cs5 | cs6 | cs7 | %octet" },
	{ "icmp",		.pattern = "%icmp-type [ code %icmp-code ]" },
	{ "icmp-type",		.pattern = "echoreq | echorep | unreach | "
	    "squench | redir | althost | routeradv | routersol | timex | "
	    "paramprob | timereq | timerep | inforeq | inforep | maskreq | "
	    "maskrep | trace | dataconv | mobredir | ipv6-where | ipv6-here | "
	    "mobregreq | mobregrep | skip | photuris | toobig | groupqry | "
	    "listqry | grouprep | listenrep | groupterm | listendone | "
	    "neighbrsol | neighbradv | routrrenum | wrureq | wrurep | "
	    "fqdnreq | fqdnrep | niqry | nirep | mtraceresp | mtrace | "
	    "listenrepv2 | %0-255" },
	{ "icmp-code",		.pattern = "net-unr | host-unr | proto-unr | "
	    "port-unr | needfrag | srcfail | net-unk | host-unk | isolate | "
	    "net-prohib | host-prohib | net-tos | host-tos | filter-prohib | "
	    "host-preced | cutoff-preced | redir-net | redir-host | "
	    "redir-tos-net | redir-tos-host | normal-adv | common-adv | "
	    "transit | reassemb | badoff | optmiss | badlen | unknown-ind | "
	    "auth-fail | decrypt-fail | admin-unr | noroute-unr | beyond-unr | "
	    "addr-unr | badhead | nxthdr | redironlink | redirrouter | %0-255" },
};
/* clang-format on */

struct term
term_find(const char *name)
{
	const struct term *t = terms;
	size_t len = strcspn(name, " ");

	if (isdigit((unsigned char)*name)) {
		struct term number = { .read = number_read, .numeric = true };
		char *dash;

		number.min = strtoul(name, &dash, 10);
		number.max = strtoul(dash + 1, NULL, 10);
		return number;
	}
	for (; strncmp(t->name, name, len) != 0 || t->name[len] != '\0'; t++)
		assert(t + 1 < terms + nitems(terms));
	return *t;
}
