/*
 * The top of the parser: the statements and blocks of bgpd.conf, and the passes
 * that run when the whole file has been read.
 *
 * A statement is a keyword and a value. The value is parsed by the module in
 * grammar/ that also prints it. After an error, parsing goes on with the next
 * statement, so that one run reports every error.
 */
#include <limits.h>

#include "bgpd/config/check/lint_actions.h"
#include "bgpd/config/check/lint_options.h"
#include "bgpd/config/check/lint_rules.h"
#include "bgpd/config/check/resolve.h"
#include "bgpd/config/grammar/dump_syntax.h"
#include "bgpd/config/grammar/key_syntax.h"
#include "bgpd/config/grammar/network_syntax.h"
#include "bgpd/config/grammar/rib_syntax.h"
#include "bgpd/config/grammar/rtr_syntax.h"
#include "bgpd/config/grammar/rule_syntax.h"
#include "bgpd/config/grammar/set_syntax.h"
#include "bgpd/config/grammar/vpn_syntax.h"
#include "bgpd/config/load.h"
#include "bgpd/config/print/print.h"
#include "bgpd/config/yaml/yaml_print.h"
#include "bgpd/config/yaml/yaml_read.h"

/*
 * This describes a statement whose keyword has just been read. `variant` is
 * from the statement's row in statements[].
 */
struct context {
	struct parse_state *ps;
	struct parser *parser;
	struct scope *scope;
	struct src_pos pos;
	int variant;
};

enum nesting { AT_TOP, IN_GROUP, IN_NEIGHBOR };

static statement_parser read_statement;

static bool
at_line_end(const struct parser *parser)
{
	return parser_at(parser, TOKEN_NEWLINE) || parser_at(parser, TOKEN_END);
}

static bool
read_include(struct context *c)
{
	char path[PATH_MAX];

	if (!read_text(c->parser, path, sizeof(path)))
		return false;
	return at_line_end(c->parser) ?
	    lexer_include(&c->parser->lexer, path) :
	    parser_expected(c->parser, "the end of the line");
}

/*
 * Checks that a `listen on` or `socket` statement is within the limit and is
 * not a duplicate. Frees `name`.
 */
static bool
declare_endpoint(struct context *c, size_t index, struct buf *name)
{
	bool ok = parser_check_limit(c->parser, index, LIMIT_ENDPOINTS,
		      "statements of this kind") &&
	    parse_state_declare(c->ps, buf_string(name), c->pos);

	buf_free(name);
	return ok;
}

static bool
read_listen(struct context *c)
{
	struct listen_conf l = { .port = BGP_PORT };
	struct config *config = c->ps->config;
	struct parser *parser = c->parser;
	struct buf name = { 0 };

	if (!read_host(parser, &l.addr, l.interface) ||
	    (accept_word(parser, "port") &&
		!read_number(parser, 1, UINT16_MAX, &l.port)))
		return false;
	if (addr_is_link_local(&l.addr) && l.interface[0] == '\0')
		return parser_error(parser,
		    "a link-local address needs an interface, as in fe80::1%%eth0");
	buf_printf(&name, "listen on %s%s%s port %u", ADDR_TEXT(&l.addr),
	    l.interface[0] != '\0' ? "%" : "", l.interface, l.port);
	return declare_endpoint(c, VEC_PUSH(&config->listens, l), &name);
}

static bool
read_socket(struct context *c)
{
	struct config *config = c->ps->config;
	struct socket_conf s = { 0 };
	struct buf name = { 0 };

	if (*parser_word(c->parser) == '\0')
		return parser_expected(c->parser, "a path");
	if (!read_text(c->parser, s.path, sizeof(s.path)))
		return false;
	s.restricted = accept_word(c->parser, "restricted");
	buf_printf(&name, "socket %s", s.path);
	return declare_endpoint(c, VEC_PUSH(&config->sockets, s), &name);
}

/*
 * Reads the body of a group or a neighbor. The body is read even if the head
 * was wrong, so that its own errors are reported too.
 */
static bool
read_block(struct context *c, const struct peer_selector *selector,
    bool head_ok)
{
	struct scope *s = parse_state_open_scope(c->ps, c->scope, selector,
	    c->pos);
	struct parser *parser = c->parser;

	if (s == NULL)
		return false;
	if (head_ok && parser_at(parser, TOKEN_WORD))
		head_ok = parser_expected(parser, "\"{\"");
	s->has_error = !head_ok;
	while (parser_at(parser, TOKEN_WORD))
		parser_next(parser);
	if (selector->kind == PEERS_GROUP && !parser_at(parser, TOKEN_OPEN))
		return parser_expected(parser, "\"{\"");
	return parse_state_read_block(c->ps, c->pos, read_statement, s);
}

static bool
read_group(struct context *c)
{
	struct peer_selector selector = { .kind = PEERS_GROUP };

	return read_block(c, &selector,
	    *parser_word(c->parser) != '\0' ?
		read_text(c->parser, selector.name, sizeof(selector.name)) :
		parser_expected(c->parser, "the group's name"));
}

static bool
read_neighbor(struct context *c)
{
	struct buf name = { 0 };
	struct peer_selector selector;
	bool ok = rule_read_neighbor(c->parser, &selector);

	buf_printf(&name, "neighbor ");
	rule_format_selector(&name, &selector);
	ok = ok && parse_state_declare(c->ps, buf_string(&name), c->pos);
	buf_free(&name);
	return read_block(c, &selector, ok);
}

static bool
read_scope_actions(struct context *c)
{
	return action_read(c->ps, &c->scope->actions);
}

static bool
read_network(struct context *c)
{
	return network_conf_read(c->ps, c->pos, 0);
}

static bool
read_flowspec(struct context *c)
{
	return flowspec_conf_read(c->ps, c->pos);
}

static bool
read_vpn(struct context *c)
{
	return vpn_conf_read(c->ps, c->pos, c->variant);
}

static bool
read_rtr(struct context *c)
{
	return rtr_conf_read(c->ps, c->pos);
}

static bool
read_aggregate(struct context *c)
{
	return aggregate_conf_read(c->ps, c->pos);
}

static bool
read_set(struct context *c)
{
	return set_read(c->ps, c->variant);
}

static bool
read_rule(struct context *c)
{
	return rule_read(c->ps, c->variant, c->pos);
}

/*
 * These are the statements that are not in the option table. `deepest` is the
 * innermost kind of block that can have the statement.
 */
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
	{ "rtr", read_rtr, AT_TOP, 0 },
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

/*
 * Is the word a statement's keyword? A keyword cannot name a macro, or
 * "holdtime = 30" would be accepted and do nothing.
 */
static bool
is_keyword(const char *word)
{
	for (size_t i = 0; i < nitems(statements); i++)
		if (strcmp(statements[i].name, word) == 0)
			return true;
	return option_exists(word);
}

/*
 * Is the word a keyword here but not in OpenBGPD? A file from OpenBGPD may have
 * a macro of that name, so it draws only a warning.
 */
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
read_macro(struct parser *parser)
{
	struct buf text = { 0 };
	char name[NAME_SIZE];
	bool ok;

	if (is_unreserved(parser_word(parser)))
		report_warning(parser->lexer.sources, parser->lexer.pos,
		    "this defines a macro; the setting \"%s\" takes no \"=\"",
		    parser_word(parser));
	else if (is_keyword(parser_word(parser)))
		return parser_error(parser,
		    "\"%s\" is a keyword: it takes no \"=\", and cannot name a macro",
		    parser_word(parser));
	if (*parser_word(parser) == '$')
		return parser_error(parser,
		    "a macro is defined without the \"$\": name it \"%.64s\"",
		    parser_word(parser) + 1);
	if (!read_text(parser, name, sizeof(name)) || !read_word(parser, "="))
		return false;
	if (at_line_end(parser))
		return parser_expected(parser, "the macro's value");
	for (; !at_line_end(parser); parser_next(parser)) {
		if (text.len > 0)
			put8(&text, ' ');
		put_span(&text, buf_span(&parser->lexer.text));
	}
	ok = lexer_define(&parser->lexer, name, buf_string(&text), false);
	buf_free(&text);
	return ok ||
	    parser_error(parser,
		"expected letters, digits and _ in a macro's name, found \"%s\"",
		name);
}

static bool
dispatch(struct parse_state *ps, struct scope *scope)
{
	struct parser *parser = &ps->parser;
	struct context c = { ps, parser, scope, parser->lexer.pos, 0 };
	enum nesting nesting = scope == &ps->top ? AT_TOP :
	    scope->selector.kind == PEERS_GROUP	 ? IN_GROUP :
						   IN_NEIGHBOR;
	const struct statement *s;

	if (parser_at(parser, TOKEN_WORD) && lexer_sees_equals(&parser->lexer))
		return read_macro(parser);
	if ((s = ACCEPT_ROW(parser, statements)) == NULL)
		return option_read(ps, scope,
		    nesting == AT_TOP ? OPTION_GLOBAL : OPTION_NEIGHBOR, c.pos);
	if (nesting > s->deepest)
		return parser_error(parser,
		    "\"%s\" cannot be inside the block that starts at line %u",
		    s->name, scope->pos.line);
	c.variant = s->variant;
	return s->read(&c);
}

static bool
read_statement(struct parse_state *ps, void *arg)
{
	struct scope *scope = arg;
	bool ok = dispatch(ps, scope) && parse_state_end_statement(ps);

	scope->has_error |= !ok;
	return ok;
}

/* Defines a macro from the argument of -D, which is "name=value". */
static void
define_command_line_macro(struct parse_state *ps, const char *definition)
{
	char *text = xstrdup(definition), *name = strsep(&text, "=");
	struct src_pos at = { .file = ps->top.pos.file };

	if (*name == '$')
		report_stop(&ps->sources, at,
		    "a macro is defined without the \"$\": write -D %.64s=...",
		    name + 1);
	else if (text == NULL ||
	    !lexer_define(&ps->parser.lexer, name, text, true))
		report_stop(&ps->sources, at,
		    "expected -D name=value, found \"%s\"", definition);
	free(name);
}

/* Applies inheritance and runs the checks that need the whole file. */
static void
resolve_and_check(struct parse_state *ps)
{
	resolve_globals(ps);
	dump_use_finish(ps->config, &ps->top, 0);
	VEC_FOREACH(neighbor, &ps->neighbors)
		resolve_neighbor(ps, *neighbor);
	set_check_defined(ps);
	rib_check_all(ps);
	key_check_links(ps);
	source_warn_of_readable_keys(&ps->sources);
	if (ps->sources.errors > 0)
		return;
	config_index(ps->config);
	lint_options(ps);
	lint_rules(ps);
	lint_actions(ps);
	resolve_rules(ps);
}

/* Frees the parse state. Returns the configuration, or NULL after an error. */
static struct config *
finish(struct parse_state *ps)
{
	resolve_and_check(ps);

	/*
	 * The text of the files is freed before the sets are sorted, so that
	 * the two are never in memory together.
	 */
	parse_state_free_input(ps);
	if (ps->sources.errors == 0)
		set_finish(ps);
	VEC_FREE(&ps->set_numbers);
	if (ps->sources.errors == 0)
		return ps->config;
	config_free(ps->config);
	return NULL;
}

struct config *
config_load(const char *path, const char *const *macros, struct buf *messages)
{
	struct parse_state ps;

	parse_state_init(&ps, messages);
	ps.parser.lexer.translate = yaml_read;
	if (lexer_include(&ps.parser.lexer, path)) {
		ps.top.pos = ps.parser.lexer.files[0].pos;
		for (; macros != NULL && *macros != NULL; macros++)
			define_command_line_macro(&ps, *macros);
		parser_next(&ps.parser);
	}
	while (!parser_at(&ps.parser, TOKEN_END))
		parse_state_read_statement(&ps, read_statement, &ps.top);
	return finish(&ps);
}

bool
config_can_run(const struct config *c, struct buf *messages)
{
	if (c->cannot_run.count > 0)
		put_bytes(messages, c->cannot_run.items, c->cannot_run.count);
	return c->cannot_run.count == 0;
}

void
config_print(const struct config *c, FILE *out)
{
	print_conf(c, out);
}

void
config_print_yaml(const struct config *c, FILE *out)
{
	yaml_print(c, out);
}
