#include "bgpd/config/network_syntax.h"
#include "bgpd/config/set_syntax.h"

static const char *const family_words[] = { "inet", "inet6", "IPv4", "IPv6",
	NULL };
static const char *const kinds[] = { "", "", "connected", "static", "priority",
	NULL };

static bool
read_source(struct draft *d, struct network_conf *n)
{
	struct reader *r = &d->reader;
	uint32_t family;

	if (accept_word(r, "prefix-set")) {
		n->kind = NETWORK_PREFIX_SET;
		return set_read_name(d, SET_PREFIX, &n->value);
	}
	if (!accept_choice(r, family_words, &family))
		return read_prefix(r, &n->prefix);
	n->prefix.af = family % 2 == 0 ? AF_INET : AF_INET6;
	if (accept_word(r, "rtlabel"))
		return reader_unsupported(r, "rtlabel");
	if (!read_choice(r, kinds, &n->kind))
		return false;
	return n->kind != NETWORK_PRIORITY ||
	    read_number(r, 0, UINT32_MAX, &n->value);
}

static bool
read_actions(struct reader *r, const struct network_conf *n,
    struct action_list *list)
{
	if (accept_word(r, "set") && !action_read(r, list))
		return false;
	VEC_FOREACH(a, &list->in_order)
		if (a->kind == ACTION_NEXTHOP && n->prefix.af != AF_UNSPEC &&
		    a->addr.af != n->prefix.af)
			return reader_error(r,
			    "the next hop %s is of the other address family",
			    ADDR_TEXT(&a->addr));
	return true;
}

bool
network_conf_read(struct draft *d, struct place at)
{
	struct action_list actions = { 0 };
	struct buf name = { 0 };
	struct network_conf n;
	bool ok;

	memset(&n, 0, sizeof(n));
	if (!read_source(d, &n))
		return false;
	buf_printf(&name, "network ");
	network_conf_format(&name, d->config, &n);
	ok = read_actions(&d->reader, &n, &actions) &&
	    draft_declare(d, buf_string(&name), at);
	n.actions = draft_keep_actions(d, &actions);
	VEC_PUSH(&d->config->networks, n);
	buf_free(&name);
	return ok;
}

void
network_conf_format(struct buf *out, const struct config *c,
    const struct network_conf *n)
{
	if (n->kind == NETWORK_PREFIX) {
		buf_printf(out, "%s", PREFIX_TEXT(&n->prefix));
	} else if (n->kind == NETWORK_PREFIX_SET) {
		buf_printf(out, "prefix-set ");
		lexer_quote(out, c->sets.items[n->value].name);
	} else {
		buf_printf(out, "%s %s", family_words[n->prefix.af == AF_INET6],
		    kinds[n->kind]);
	}
	if (n->kind == NETWORK_PRIORITY)
		buf_printf(out, " %u", n->value);
	action_format_all(out, c, n->actions);
}
