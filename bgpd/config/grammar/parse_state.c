#include "bgpd/config/grammar/parse_state.h"

void
parse_state_init(struct parse_state *ps, struct buf *messages)
{
	memset(ps, 0, sizeof(*ps));
	ps->sources.messages = messages;
	ps->parser.lexer.sources = &ps->sources;
	ps->config = xcalloc(1, sizeof(*ps->config));
}

struct scope *
parse_state_open_scope(struct parse_state *ps, struct scope *parent,
    const struct peer_selector *selector, struct src_pos at)
{
	__typeof__(&ps->groups) list = &ps->neighbors;
	struct scope *s;

	if (selector->kind == PEERS_GROUP)
		list = &ps->groups;
	if (!parser_check_limit(&ps->parser, list->count, LIMIT_NEIGHBORS,
		selector->kind == PEERS_GROUP ? "groups" : "neighbors"))
		return NULL;
	s = xcalloc(1, sizeof(*s));
	s->parent = parent;
	s->selector = *selector;
	s->pos = at;
	VEC_PUSH(list, s);
	return s;
}

bool
parse_state_declare(struct parse_state *ps, const char *what, struct src_pos at)
{
	const struct dict_entry *first = dict_find(&ps->declared, what);

	if (first != NULL)
		return report_error(&ps->sources, at,
		    "%s is already defined at %s:%u", what,
		    first->pos.file->path, first->pos.line);
	dict_add(&ps->declared, what, 0, at);
	return true;
}

/* A statement ends with its line, or at the brace that closes its block. */
static bool
at_statement_end(const struct parse_state *ps)
{
	const struct parser *parser = &ps->parser;

	return parser_at(parser, TOKEN_NEWLINE) ||
	    parser_at(parser, TOKEN_END) ||
	    (ps->blocks > 0 && parser_at(parser, TOKEN_CLOSE));
}

bool
parse_state_end_statement(struct parse_state *ps)
{
	return at_statement_end(ps) ||
	    parser_expected(&ps->parser, "the end of the line");
}

void
parse_state_read_statement(struct parse_state *ps, statement_parser *statement,
    void *arg)
{
	struct parser *parser = &ps->parser;
	int braces = parser->lexer.braces;

	if (accept_token(parser, TOKEN_NEWLINE) ||
	    (statement(ps, arg) && parse_state_end_statement(ps)))
		return;
	while (!parser_at(parser, TOKEN_END) &&
	    (parser->lexer.braces > braces || !at_statement_end(ps)))
		parser_next(parser);
}

bool
parse_state_read_block(struct parse_state *ps, struct src_pos head,
    statement_parser *statement, void *arg)
{
	struct parser *parser = &ps->parser;

	if (!accept_token(parser, TOKEN_OPEN))
		return true;
	ps->blocks++;
	while (!parser_at(parser, TOKEN_CLOSE) && !parser_at(parser, TOKEN_END))
		parse_state_read_statement(ps, statement, arg);
	ps->blocks--;
	return accept_token(parser, TOKEN_CLOSE) ||
	    report_stop(&ps->sources, head,
		"expected \"}\" to end this block, found the end of the file");
}

void
parse_state_cannot_run(struct parse_state *ps, struct src_pos at,
    const char *what)
{
	struct buf text = { 0 };
	struct sources later = { .messages = &text };

	report_warning(&ps->sources, at, "%s; bgpd will not run with this",
	    what);
	if (ps->cannot_run_count++ >= LIMIT_MESSAGES)
		return;
	report_error(&later, at, "%s", what);
	for (size_t i = 0; i < text.len; i++)
		VEC_PUSH(&ps->config->cannot_run, (char)text.data[i]);
	source_free_all(&later);
	buf_free(&text);
}

struct slice
parse_state_keep_actions(struct parse_state *ps, struct action_list *list)
{
	struct slice kept = { ps->config->actions.count, list->in_order.count };

	VEC_FOREACH(a, &list->in_order)
		VEC_PUSH(&ps->config->actions, *a);
	VEC_FREE(&list->in_order);
	return kept;
}

static void
free_scopes(struct parse_state *ps)
{
	VEC_FOREACH(neighbor, &ps->neighbors)
		VEC_PUSH(&ps->groups, *neighbor);
	VEC_FOREACH(scope, &ps->groups) {
		VEC_FREE(&(*scope)->actions.in_order);
		VEC_FREE(&(*scope)->dumps);
		VEC_FREE(&(*scope)->options);
		free(*scope);
	}
	VEC_FREE(&ps->top.actions.in_order);
	VEC_FREE(&ps->top.dumps);
	VEC_FREE(&ps->top.options);
	VEC_FREE(&ps->groups);
	VEC_FREE(&ps->neighbors);
}

void
parse_state_free_input(struct parse_state *ps)
{
	free_scopes(ps);
	dict_free(&ps->declared);
	dict_free(&ps->set_names);
	dict_free(&ps->rib_names);
	dict_free(&ps->dump_files);
	VEC_FREE(&ps->rule_positions);
	lexer_free(&ps->parser.lexer);
	source_free_all(&ps->sources);
}
