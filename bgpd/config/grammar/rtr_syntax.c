#include "common/wire/rtr.h"
#include "bgpd/config/grammar/key_syntax.h"
#include "bgpd/config/grammar/rtr_syntax.h"

/*
 * This is an `rtr` block while it is parsed. Its scope has no parent, since the
 * options at the top level are for neighbors only.
 */
struct block {
	struct scope scope;
	struct rtr_conf conf;
};

static bool
read_statement(struct parse_state *ps, void *arg)
{
	struct block *b = arg;

	if (accept_word(&ps->parser, "min-version"))
		return read_number(&ps->parser, 0, RTR_VERSION_MAX,
		    &b->conf.min_version);
	return option_read(ps, &b->scope, OPTION_RTR, ps->parser.lexer.pos);
}

/*
 * Applies the defaults and checks the block. Returns an error message, or NULL.
 */
static const char *
resolve_block(struct parse_state *ps, struct block *b)
{
	const struct neighbor_key *key = &b->conf.link.key;
	struct addr a = prefix_addr(&key->prefix);
	const char *error;
	struct settings s;

	option_defaults(&s, &ps->config->global, key);
	s.neighbor.port = RTR_PORT;
	option_overlay(&s, &b->scope.layer);
	if (addr_is_link_local(&a) && key->interface[0] == '\0')
		error =
		    "a link-local address needs an interface, as in fe80::1%eth0";
	else if (s.neighbor.local_address[a.af != AF_INET6].af != AF_UNSPEC)
		error = "its local-address is of the other address family";
	else
		error = key_resolve(ps, &s);
	b->conf.link = s.neighbor;
	return error;
}

bool
rtr_conf_read(struct parse_state *ps, struct src_pos at)
{
	unsigned int errors = ps->sources.errors;
	struct block b = { .scope.pos = at };
	struct neighbor_key *key = &b.conf.link.key;
	struct buf name = { 0 };
	const char *error;
	struct addr a;
	bool ok;

	if (!read_host(&ps->parser, &a, key->interface) ||
	    !parse_state_read_block(ps, at, read_statement, &b))
		return false;
	if (ps->sources.errors != errors)
		return true;
	key->prefix = prefix_of_host(&a);
	if ((error = resolve_block(ps, &b)) != NULL)
		return report_error(&ps->sources, at, "rtr %s: %s",
		    ADDR_TEXT(&a), error);
	buf_printf(&name, "rtr ");
	neighbor_key_format(&name, &key->prefix, key->interface);
	buf_printf(&name, " port %u", b.conf.link.port);
	ok = parse_state_declare(ps, buf_string(&name), at) &&
	    parser_check_limit(&ps->parser,
		VEC_PUSH(&ps->config->caches, b.conf), RTR_CACHES_MAX,
		"rtr blocks");
	buf_free(&name);
	return ok;
}
