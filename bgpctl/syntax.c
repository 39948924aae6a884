/*
 * The parser holds every phrase that the words so far could be the start of,
 * and each word thins them out. A word is tried as a whole keyword, then as a
 * value, and last as an abbreviation, so a neighbor may be called "time".
 */
#include "common/text.h"
#include "bgpctl/command.h"
#include "bgpctl/syntax.h"
#include "bgpctl/value.h"

struct candidate {
	const struct phrase *phrase;
	const struct phrase *command; /* that it is, or belongs to */
	const char *rest;	      /* of its words */
};

struct parser {
	struct order *order;
	struct buf *error;
	VEC(struct candidate) candidates;
	VEC(const char *) given; /* the `once` names of phrases read */
	bool whole;		 /* the line may end here */
	bool wants_group;	 /* <neighbor> began with "group" */
};

static struct span
next_word(const struct candidate *c)
{
	return (struct span){ (const uint8_t *)c->rest, strcspn(c->rest, " ") };
}

static bool
is_value(struct span word)
{
	return word.data[0] == '<';
}

/* Adds a table of a command's arguments; or of commands, if it is NULL. */
static void
offer(struct parser *p, const struct phrase *row, const struct phrase *command)
{
	for (; row != NULL && row->words != NULL; row++)
		VEC_PUSH(&p->candidates,
		    (struct candidate){ row, command ? command : row,
			row->words });
}

static bool
complete(struct parser *p, const struct phrase *phrase,
    const struct phrase *command)
{
	if (phrase->once != NULL) {
		VEC_FOREACH(name, &p->given) {
			if (strcmp(*name, phrase->once) == 0) {
				buf_printf(p->error, "more than one %s", *name);
				p->candidates.count = 0;
				return p->whole = false;
			}
		}
		VEC_PUSH(&p->given, phrase->once);
	}
	command_apply(p->order, phrase);
	for (size_t i = 0; i < ARGUMENT_TABLES; i++)
		offer(p, command->arguments[i], command);
	return p->whole = true;
}

/* Keeps the candidates that go on with this word of the tables. */
static bool
advance(struct parser *p, struct span word)
{
	struct candidate ended = { 0 };
	size_t kept = 0;

	VEC_FOREACH(c, &p->candidates) {
		if (!span_equal(next_word(c), word))
			continue;
		c->rest += word.len;
		if (*c->rest++ == '\0')
			ended = *c;
		else
			p->candidates.items[kept++] = *c;
	}
	p->candidates.count = kept;
	p->whole = false;
	return ended.phrase == NULL || complete(p, ended.phrase, ended.command);
}

static bool
refuse(struct parser *p, const char *text, const char *problem)
{
	buf_printf(p->error, "%s: %s", text, problem);
	return false;
}

static bool
take_word(struct parser *p, const char *text)
{
	struct span typed = text_span(text), value = { 0 }, keyword = { 0 };
	const char *problem = "unknown argument";
	bool ambiguous = false, only_value = true;

	if (p->wants_group) {
		p->wants_group = false;
		problem = value_take(p->order, text_span("<group>"), text);
		return problem == NULL ? advance(p, text_span("<neighbor>")) :
					 refuse(p, text, problem);
	}
	VEC_FOREACH(c, &p->candidates) {
		struct span word = next_word(c);

		if (is_value(word)) {
			value = word;
			continue;
		}
		only_value = false;
		if (span_equal(word, typed))
			return advance(p, word);
		if (typed.len >= MAX(1, c->phrase->shortest) &&
		    strncmp(c->rest, text, typed.len) == 0) {
			ambiguous |= keyword.len > 0 &&
			    !span_equal(keyword, word);
			keyword = word;
		}
	}
	if (span_equal(value, text_span("<neighbor>")) &&
	    strcmp(text, "group") == 0) {
		p->whole = false;
		return p->wants_group = true;
	}
	if (value.len > 0) {
		const char *why = value_take(p->order, value, text);

		if (why == NULL)
			return advance(p, value);
		if (only_value || strpbrk(text, ".:/") != NULL)
			problem = why;
	}
	if (keyword.len == 0 || ambiguous)
		return refuse(p, text, ambiguous ? "ambiguous" : problem);
	return advance(p, keyword);
}

static void
list_choices(struct parser *p, struct buf *out)
{
	if (p->wants_group) {
		buf_printf(out, "  <group>\n");
		return;
	}
	if (p->whole)
		buf_printf(out, "  <cr>\n");
	VEC_FOREACH(c, &p->candidates) {
		const struct candidate *first = p->candidates.items;
		struct span word = next_word(c);

		while (!span_equal(next_word(first), word))
			first++;
		if (first == c)
			buf_printf(out, "  %.*s\n", (int)word.len, c->rest);
		if (first == c && span_equal(word, text_span("<neighbor>")))
			buf_printf(out, "  group\n");
	}
}

bool
syntax_parse(struct order *order, int argc, char *const *argv,
    struct buf *error, struct buf *choices)
{
	struct parser p = { .order = order, .error = error };
	const char *problem;
	int taken = 0;

	offer(&p, commands, NULL);
	while (taken < argc && take_word(&p, argv[taken]))
		taken++;
	if (taken == argc && !p.whole)
		buf_printf(error, "missing %s", argc ? "argument" : "command");
	if (error->len > 0)
		list_choices(&p, choices);
	else if ((problem = command_check(order)) != NULL)
		buf_printf(error, "%s", problem);
	VEC_FREE(&p.candidates);
	VEC_FREE(&p.given);
	return error->len == 0;
}
