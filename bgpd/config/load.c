/*
 * bgpd.conf: lines and blocks of statements.
 *
 * This file knows the shape of the language. A statement is a keyword and a
 * value, and the syntax of each value is in the module that also prints it.
 * After an error, reading goes on with the next statement.
 */
#include <limits.h>

#include "bgpd/config/grammar/rtr_syntax.h"
#include "bgpd/config/grammar/network_syntax.h"
#include "bgpd/config/grammar/rule_syntax.h"
#include "bgpd/config/grammar/set_syntax.h"
#include "bgpd/config/grammar/vpn_syntax.h"

/* A statement's keyword has been read. */
struct context {
	struct draft *draft;
	struct reader *reader;
	struct scope *scope;
	struct place place;
	int variant;
};

enum nesting { AT_TOP, IN_GROUP, IN_NEIGHBOR };

static draft_statement read_statement;

static bool
at_line_end(const struct reader *r)
{
	return reader_at(r, TOKEN_NEWLINE) || reader_at(r, TOKEN_END);
}

static bool
read_include(struct context *c)
{
	char path[PATH_MAX];

	if (!read_text(c->reader, path, sizeof(path)))
		return false;
	return at_line_end(c->reader) ?
	    lexer_include(&c->reader->lexer, path) :
	    reader_expected(c->reader, "the end of the line");
}

static bool
declare_endpoint(struct context *c, size_t index, struct buf *name)
{
	bool ok = reader_within(c->reader, index, LIMIT_ENDPOINTS,
		      "statements of this kind") &&
	    draft_declare(c->draft, buf_string(name), c->place);

	buf_free(name);
	return ok;
}

static bool
read_listen(struct context *c)
{
	struct listen_conf l = { .port = BGP_PORT };
	struct config *config = c->draft->config;
	struct reader *r = c->reader;
	struct buf name = { 0 };

	if (!read_host(r, &l.addr, l.interface) ||
	    (accept_word(r, "port") && !read_number(r, 1, UINT16_MAX, &l.port)))
		return false;
	if (addr_is_link_local(&l.addr) && l.interface[0] == '\0')
		return reader_error(r,
		    "a link-local address needs an interface, as in fe80::1%%eth0");
	buf_printf(&name, "listen on %s%s%s port %u", ADDR_TEXT(&l.addr),
	    l.interface[0] != '\0' ? "%" : "", l.interface, l.port);
	return declare_endpoint(c, VEC_PUSH(&config->listens, l), &name);
}

static bool
read_socket(struct context *c)
{
	struct config *config = c->draft->config;
	struct socket_conf s = { 0 };
	struct buf name = { 0 };

	if (*reader_word(c->reader) == '\0')
		return reader_expected(c->reader, "a path");
	if (!read_text(c->reader, s.path, sizeof(s.path)))
		return false;
	s.restricted = accept_word(c->reader, "restricted");
	buf_printf(&name, "socket %s", s.path);
	return declare_endpoint(c, VEC_PUSH(&config->sockets, s), &name);
}

/* A block is read even after a bad head, for the errors that it has itself. */
static bool
read_block(struct context *c, const struct peer_selector *selector,
    bool head_ok)
{
	struct scope *s = draft_open(c->draft, c->scope, selector, c->place);
	struct reader *r = c->reader;

	if (s == NULL)
		return false;
	if (head_ok && reader_at(r, TOKEN_WORD))
		head_ok = reader_expected(r, "\"{\"");
	s->broken = !head_ok;
	while (reader_at(r, TOKEN_WORD))
		reader_next(r);
	if (selector->kind == PEERS_GROUP && !reader_at(r, TOKEN_OPEN))
		return reader_expected(r, "\"{\"");
	return draft_read_block(c->draft, c->place, read_statement, s);
}

static bool
read_group(struct context *c)
{
	struct peer_selector selector = { .kind = PEERS_GROUP };

	return read_block(c, &selector,
	    *reader_word(c->reader) != '\0' ?
		read_text(c->reader, selector.name, sizeof(selector.name)) :
		reader_expected(c->reader, "the group's name"));
}

static bool
read_neighbor(struct context *c)
{
	struct buf name = { 0 };
	struct peer_selector selector;
	bool ok = rule_read_neighbor(c->reader, &selector);

	buf_printf(&name, "neighbor ");
	rule_format_whom(&name, &selector);
	ok = ok && draft_declare(c->draft, buf_string(&name), c->place);
	buf_free(&name);
	return read_block(c, &selector, ok);
}

static bool
read_scope_actions(struct context *c)
{
	return action_read(c->draft, &c->scope->actions);
}

static bool
read_network(struct context *c)
{
	return network_conf_read(c->draft, c->place, 0);
}

static bool
read_flowspec(struct context *c)
{
	return flowspec_conf_read(c->draft, c->place);
}

static bool
read_vpn(struct context *c)
{
	return vpn_conf_read(c->draft, c->place, c->variant);
}

static bool
read_cache(struct context *c)
{
	return cache_conf_read(c->draft, c->place);
}

static bool
read_aggregate(struct context *c)
{
	return aggregate_conf_read(c->draft, c->place);
}

static bool
read_set(struct context *c)
{
	return set_read(c->draft, c->variant);
}

static bool
read_rule(struct context *c)
{
	return rule_read(c->draft, c->variant, c->place);
}

/* Every statement that is not an option. */
static const struct statement {
	const char *name;
	bool (*read)(struct context *);
	enum nesting deepest;
	int variant;
} statements[] = {
	{ "include", read_include, IN_NEIGHBOR, 0 },
	{ "listen on", read_listen, AT_TOP, 0 },
	{ "socket", read_socket, AT_TOP, 0 },
	{ "network", read_network, AT_TOP, 0 },
	{ "aggregate", read_aggregate, AT_TOP, 0 },
	{ "flowspec", read_flowspec, AT_TOP, 0 },
	{ "vpn", read_vpn, AT_TOP, false },
	{ "rdomain", read_vpn, AT_TOP, true },
	{ "rtr", read_cache, AT_TOP, 0 },
	{ "prefix-set", read_set, AT_TOP, SET_PREFIX },
	{ "origin-set", read_set, AT_TOP, SET_ORIGIN },
	{ "roa-set", read_set, AT_TOP, SET_ROA },
	{ "as-set", read_set, AT_TOP, SET_AS },
	{ "aspa-set", read_set, AT_TOP, SET_ASPA },
	{ "group", read_group, AT_TOP, 0 },
	{ "neighbor", read_neighbor, IN_GROUP, 0 },
	{ "set", read_scope_actions, IN_NEIGHBOR, 0 },
	{ "allow", read_rule, AT_TOP, RULE_ALLOW },
	{ "deny", read_rule, AT_TOP, RULE_DENY },
	{ "match", read_rule, AT_TOP, RULE_MATCH },
};

/* Otherwise "holdtime = 30" would pass, and do nothing. */
static bool
is_keyword(const char *word)
{
	for (size_t i = 0; i < nitems(statements); i++)
		if (strcmp(statements[i].name, word) == 0)
			return true;
	return option_exists(word);
}

/* These are no keywords to OpenBGPD, so its files may have such macros. */
static bool
is_unreserved(const char *word)
{
	static const char *const words[] = { "aggregate", "damping", "rdomain",
		"graceful-restart", "user" };

	for (size_t i = 0; i < nitems(words); i++)
		if (strcmp(words[i], word) == 0)
			return true;
	return false;
}

static bool
read_macro(struct reader *r)
{
	struct buf text = { 0 };
	char name[NAME_SIZE];
	bool ok;

	if (is_unreserved(reader_word(r)))
		report_warning(r->lexer.sources, r->lexer.place,
		    "this defines a macro; the setting \"%s\" takes no \"=\"",
		    reader_word(r));
	else if (is_keyword(reader_word(r)))
		return reader_error(r,
		    "\"%s\" is a keyword: it takes no \"=\", and cannot name a macro",
		    reader_word(r));
	if (*reader_word(r) == '$')
		return reader_error(r,
		    "a macro is defined without the \"$\": name it \"%.64s\"",
		    reader_word(r) + 1);
	if (!read_text(r, name, sizeof(name)) || !read_word(r, "="))
		return false;
	if (at_line_end(r))
		return reader_expected(r, "the macro's value");
	for (; !at_line_end(r); reader_next(r)) {
		if (text.len > 0)
			put8(&text, ' ');
		put_span(&text, buf_span(&r->lexer.text));
	}
	ok = lexer_define(&r->lexer, name, buf_string(&text), false);
	buf_free(&text);
	return ok ||
	    reader_error(r,
		"expected letters, digits and _ in a macro's name, found \"%s\"",
		name);
}

static bool
dispatch(struct draft *d, struct scope *scope)
{
	struct reader *r = &d->reader;
	struct context c = { d, r, scope, r->lexer.place, 0 };
	enum nesting nesting = scope == &d->top ? AT_TOP :
	    scope->selector.kind == PEERS_GROUP ? IN_GROUP :
						  IN_NEIGHBOR;
	const struct statement *s;

	if (reader_at(r, TOKEN_WORD) && lexer_sees_equals(&r->lexer))
		return read_macro(r);
	if ((s = ACCEPT_ROW(r, statements)) == NULL)
		return option_read(d, scope,
		    nesting == AT_TOP ? OPTION_GLOBAL : OPTION_NEIGHBOR,
		    c.place);
	if (nesting > s->deepest)
		return reader_error(r,
		    "\"%s\" cannot be inside the block that starts at line %u",
		    s->name, scope->place.line);
	c.variant = s->variant;
	return s->read(&c);
}

static bool
read_statement(struct draft *d, void *arg)
{
	struct scope *scope = arg;
	bool ok = dispatch(d, scope) && draft_end_statement(d);

	scope->broken |= !ok;
	return ok;
}

static void
pin_macro(struct draft *d, const char *definition)
{
	char *text = xstrdup(definition), *name = strsep(&text, "=");
	struct place at = { .file = d->top.place.file };

	if (*name == '$')
		report_stop(&d->sources, at,
		    "a macro is defined without the \"$\": write -D %.64s=...",
		    name + 1);
	else if (text == NULL ||
	    !lexer_define(&d->reader.lexer, name, text, true))
		report_stop(&d->sources, at,
		    "expected -D name=value, found \"%s\"", definition);
	free(name);
}

struct config *
config_load(const char *path, const char *const *macros, struct buf *messages)
{
	struct draft d;

	draft_init(&d, messages);
	if (lexer_include(&d.reader.lexer, path)) {
		d.top.place = d.reader.lexer.files[0].place;
		for (; macros != NULL && *macros != NULL; macros++)
			pin_macro(&d, *macros);
		reader_next(&d.reader);
	}
	while (!reader_at(&d.reader, TOKEN_END))
		draft_read_statement(&d, read_statement, &d.top);
	return draft_finish(&d);
}
