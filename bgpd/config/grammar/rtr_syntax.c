#include "common/wire/rtr.h"
#include "bgpd/config/grammar/rtr_syntax.h"
#include "bgpd/config/grammar/key_syntax.h"

/* It inherits nothing: the settings at the top level are for neighbors. */
struct block {
	struct scope scope;
	struct rtr_conf conf;
};

static bool
read_statement(struct draft *d, void *arg)
{
	struct block *b = arg;

	if (accept_word(&d->reader, "min-version"))
		return read_number(&d->reader, 0, RTR_VERSION_MAX,
		    &b->conf.min_version);
	return option_read(d, &b->scope, OPTION_CACHE, d->reader.lexer.place);
}

/* Returns what is wrong with it, or NULL. */
static const char *
settle(struct draft *d, struct block *b)
{
	const struct neighbor_key *key = &b->conf.link.key;
	struct addr a = prefix_addr(&key->prefix);
	const char *error;
	struct settings s;

	option_defaults(&s, &d->config->global, key);
	s.neighbor.port = RTR_PORT;
	option_overlay(&s, &b->scope.layer);
	if (addr_is_link_local(&a) && key->interface[0] == '\0')
		error =
		    "a link-local address needs an interface, as in fe80::1%eth0";
	else if (s.neighbor.local_address[a.af != AF_INET6].af != AF_UNSPEC)
		error = "its local-address is of the other address family";
	else
		error = key_settle(d, &s);
	b->conf.link = s.neighbor;
	return error;
}

bool
cache_conf_read(struct draft *d, struct place at)
{
	unsigned int errors = d->sources.errors;
	struct block b = { .scope.place = at };
	struct neighbor_key *key = &b.conf.link.key;
	struct buf name = { 0 };
	const char *error;
	struct addr a;
	bool ok;

	if (!read_host(&d->reader, &a, key->interface) ||
	    !draft_read_block(d, at, read_statement, &b))
		return false;
	if (d->sources.errors != errors)
		return true;
	key->prefix = prefix_of_host(&a);
	if ((error = settle(d, &b)) != NULL)
		return report_error(&d->sources, at, "rtr %s: %s",
		    ADDR_TEXT(&a), error);
	buf_printf(&name, "rtr ");
	key_format(&name, &key->prefix, key->interface);
	buf_printf(&name, " port %u", b.conf.link.port);
	ok = draft_declare(d, buf_string(&name), at) &&
	    reader_within(&d->reader, VEC_PUSH(&d->config->caches, b.conf),
		RTR_CACHES_MAX, "rtr blocks");
	buf_free(&name);
	return ok;
}
