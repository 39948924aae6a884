#include "bgpd/config/grammar/parse_state.h"
#include "bgpd/config/grammar/dump_syntax.h"
#include "bgpd/config/check/lint_options.h"
#include "bgpd/config/check/lint_actions.h"
#include "bgpd/config/grammar/key_syntax.h"
#include "bgpd/config/check/lint_rules.h"
#include "bgpd/config/grammar/rib_syntax.h"
#include "bgpd/config/grammar/set_syntax.h"
#include "bgpd/config/check/resolve.h"

void
draft_init(struct draft *d, struct buf *messages)
{
	memset(d, 0, sizeof(*d));
	d->sources.messages = messages;
	d->reader.lexer.sources = &d->sources;
	d->config = xcalloc(1, sizeof(*d->config));
}

struct scope *
draft_open(struct draft *d, struct scope *parent,
    const struct peer_selector *selector, struct place at)
{
	__typeof__(&d->groups) list = &d->neighbors;
	struct scope *s;

	if (selector->kind == PEERS_GROUP)
		list = &d->groups;
	if (!reader_within(&d->reader, list->count, LIMIT_NEIGHBORS,
		selector->kind == PEERS_GROUP ? "groups" : "neighbors"))
		return NULL;
	s = xcalloc(1, sizeof(*s));
	s->parent = parent;
	s->selector = *selector;
	s->place = at;
	VEC_PUSH(list, s);
	return s;
}

bool
draft_declare(struct draft *d, const char *what, struct place at)
{
	const struct dict_entry *first = dict_find(&d->declared, what);

	if (first != NULL)
		return report_error(&d->sources, at,
		    "%s is already defined at %s:%u", what,
		    first->place.file->path, first->place.line);
	dict_add(&d->declared, what, 0, at);
	return true;
}

/* A statement ends with its line, or at the brace that closes its block. */
static bool
at_statement_end(const struct draft *d)
{
	const struct reader *r = &d->reader;

	return reader_at(r, TOKEN_NEWLINE) || reader_at(r, TOKEN_END) ||
	    (d->blocks > 0 && reader_at(r, TOKEN_CLOSE));
}

bool
draft_end_statement(struct draft *d)
{
	return at_statement_end(d) ||
	    reader_expected(&d->reader, "the end of the line");
}

void
draft_read_statement(struct draft *d, draft_statement *statement, void *arg)
{
	struct reader *r = &d->reader;
	int braces = r->lexer.braces;

	if (accept_token(r, TOKEN_NEWLINE) ||
	    (statement(d, arg) && draft_end_statement(d)))
		return;
	while (!reader_at(r, TOKEN_END) &&
	    (r->lexer.braces > braces || !at_statement_end(d)))
		reader_next(r);
}

bool
draft_read_block(struct draft *d, struct place head, draft_statement *statement,
    void *arg)
{
	struct reader *r = &d->reader;

	if (!accept_token(r, TOKEN_OPEN))
		return true;
	d->blocks++;
	while (!reader_at(r, TOKEN_CLOSE) && !reader_at(r, TOKEN_END))
		draft_read_statement(d, statement, arg);
	d->blocks--;
	return accept_token(r, TOKEN_CLOSE) ||
	    report_stop(&d->sources, head,
		"expected \"}\" to end this block, found the end of the file");
}

void
draft_refuse(struct draft *d, struct place at, const char *what)
{
	struct buf text = { 0 };
	struct sources later = { .messages = &text };

	report_warning(&d->sources, at, "%s; bgpd will not run with this",
	    what);
	if (d->refusals++ >= LIMIT_MESSAGES)
		return;
	report_error(&later, at, "%s", what);
	for (size_t i = 0; i < text.len; i++)
		VEC_PUSH(&d->config->refusals, (char)text.data[i]);
	source_free_all(&later);
	buf_free(&text);
}

struct slice
draft_keep_actions(struct draft *d, struct action_list *list)
{
	struct slice kept = { d->config->actions.count, list->in_order.count };

	VEC_FOREACH(a, &list->in_order)
		VEC_PUSH(&d->config->actions, *a);
	VEC_FREE(&list->in_order);
	return kept;
}

static void
free_scopes(struct draft *d)
{
	VEC_FOREACH(neighbor, &d->neighbors)
		VEC_PUSH(&d->groups, *neighbor);
	VEC_FOREACH(scope, &d->groups) {
		VEC_FREE(&(*scope)->actions.in_order);
		VEC_FREE(&(*scope)->dumps);
		VEC_FREE(&(*scope)->options);
		free(*scope);
	}
	VEC_FREE(&d->top.actions.in_order);
	VEC_FREE(&d->top.dumps);
	VEC_FREE(&d->top.options);
	VEC_FREE(&d->groups);
	VEC_FREE(&d->neighbors);
}

struct config *
draft_finish(struct draft *d)
{
	struct config *c = d->config;

	settle_globals(d);
	dump_use_finish(c, &d->top, 0);
	VEC_FOREACH(neighbor, &d->neighbors)
		settle_neighbor(d, *neighbor);
	set_check_defined(d);
	rib_check_all(d);
	key_check_links(d);
	source_warn_of_open_keys(&d->sources);
	if (d->sources.errors == 0) {
		config_index(c);
		ineffective_warn(d);
		lint(d);
		effect_check_rules(d);
		settle_rules(d);
	}
	free_scopes(d);
	dict_free(&d->declared);
	dict_free(&d->set_names);
	dict_free(&d->rib_names);
	dict_free(&d->dump_files);
	VEC_FREE(&d->rule_places);
	lexer_free(&d->reader.lexer);

	/* The text goes first, so that it and the sorting never add up. */
	source_free_all(&d->sources);
	if (d->sources.errors == 0)
		set_finish(d);
	VEC_FREE(&d->set_numbers);
	if (d->sources.errors == 0)
		return c;
	config_free(c);
	return NULL;
}
