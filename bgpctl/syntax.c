/*
 * The parser keeps every row that the words so far could be the start of, and
 * each word removes the rows that it does not fit. A word is tried as a whole
 * keyword, then as a value, and last as an abbreviation, so a neighbor may be
 * called "time". An abbreviation that fits several keywords passes over those
 * whose row has a longer `min_abbrev`, so a new keyword does not take an
 * abbreviation from a released one.
 */
#include <strings.h>

#include "common/text.h"
#include "bgpctl/command.h"
#include "bgpctl/syntax.h"
#include "bgpctl/value.h"
#include "bgpctl/view/view.h"

/* A row that the command line may be in the middle of. */
struct candidate {
	const struct syntax_row *row;

	/* The command that `row` is an argument of, or else `row` itself. */
	const struct syntax_row *command;
	const char *rest; /* the row's words that are still to come */
};

struct parser {
	struct request *req;
	struct buf *error;
	VEC(struct candidate) candidates;

	/* The `once` names of the rows that the command line has matched. */
	VEC(const char *) given;

	/* The last command whose words have all been read. */
	const struct syntax_row *command;

	/* The words so far are a complete command. */
	bool whole;

	/* "group" stood for <neighbor>, so a group's name must come next. */
	bool wants_group;
};

static bool
is_value(struct span word)
{
	return word.data[0] == '<';
}

/*
 * Makes each row of a table a candidate. `command` is the command whose
 * arguments the table has, or NULL for the table of commands.
 */
static void
add_candidates(struct parser *p, const struct syntax_row *row,
    const struct syntax_row *command)
{
	for (; row != NULL && row->words != NULL; row++)
		VEC_PUSH(&p->candidates,
		    (struct candidate){ row, command ? command : row,
			row->words });
}

/* Returns whether the line already has a row with this row's `once` name. */
static bool
is_excluded(const struct parser *p, const struct syntax_row *row)
{
	VEC_FOREACH(name, &p->given)
		if (row->once != NULL && strcmp(*name, row->once) == 0)
			return true;
	return false;
}

/*
 * Applies a row whose words have all been read, and lets any argument of its
 * command come next. Returns false if the command line already has a row with
 * the same `once` name.
 */
static bool
finish_row(struct parser *p, const struct syntax_row *row,
    const struct syntax_row *command)
{
	if (is_excluded(p, row)) {
		buf_printf(p->error, "more than one %s", row->once);
		p->candidates.count = 0;
		return p->whole = false;
	}
	if (row->once != NULL)
		VEC_PUSH(&p->given, row->once);
	p->command = command;
	command_apply(p->req, row);
	for (size_t i = 0; i < ARGUMENT_TABLES; i++)
		add_candidates(p, command->arguments[i], command);
	return p->whole = true;
}

/*
 * Keeps the candidates whose next word is `word`, which is spelled as in the
 * tables, and finishes a row that ends with it. Returns false on an error.
 */
static bool
advance(struct parser *p, struct span word)
{
	struct candidate ended = { 0 };
	size_t kept = 0;

	VEC_FOREACH(c, &p->candidates) {
		if (!span_equal(first_word(c->rest), word))
			continue;
		c->rest += word.len;
		if (*c->rest++ == '\0')
			ended = *c;
		else
			p->candidates.items[kept++] = *c;
	}
	p->candidates.count = kept;
	p->whole = false;
	return ended.row == NULL || finish_row(p, ended.row, ended.command);
}

static bool
refuse(struct parser *p, const char *text, const char *problem)
{
	buf_printf(p->error, "%s: %s", text, problem);
	return false;
}

/* Refuses a word, and suggests the keyword that is the fewest typos away. */
static bool
refuse_unknown(struct parser *p, const char *text)
{
	int least = text_edit_distance_max(text) + 1;
	struct span nearest = { 0 };

	VEC_FOREACH(c, &p->candidates) {
		struct span word = first_word(c->rest);
		int typos = text_edit_distance(text, word);

		if (typos < least && !is_value(word) &&
		    !is_excluded(p, c->row)) {
			least = typos;
			nearest = word;
		}
	}
	refuse(p, text, "unknown argument");
	if (nearest.len > 0)
		buf_printf(p->error, "; did you mean \"%.*s\"?",
		    (int)nearest.len, (const char *)nearest.data);
	return false;
}

/*
 * Returns whether the text is the candidate's next keyword, or the start of it.
 * A whole keyword may be in either case, as "vpnv4" is for "VPNv4".
 */
static bool
abbreviates(const char *text, const struct candidate *c)
{
	size_t len = strlen(text);

	if (len == first_word(c->rest).len)
		return strncasecmp(c->rest, text, len) == 0;
	return len > 0 && len < first_word(c->rest).len &&
	    strncmp(c->rest, text, len) == 0;
}

/*
 * This is the keyword that a word abbreviates. `ambiguous` is set if the word
 * abbreviates several.
 */
struct matches {
	struct span keyword;
	bool ambiguous;
};

static void
add_match(struct matches *m, struct span keyword)
{
	m->ambiguous |= m->keyword.len > 0 && !span_equal(m->keyword, keyword);
	m->keyword = keyword;
}

/* Parses one word of the command line. Returns false on an error. */
static bool
take_word(struct parser *p, const char *text)
{
	struct matches matches = { 0 }, too_short = { 0 };
	struct span value = { 0 };
	bool only_value = true;
	const char *problem = NULL;

	if (p->wants_group) {
		p->wants_group = false;
		problem = value_take(p->req, text_span("<group>"), text);
		return problem == NULL ? advance(p, text_span("<neighbor>")) :
					 refuse(p, text, problem);
	}
	VEC_FOREACH(c, &p->candidates) {
		struct span word = first_word(c->rest);

		if (is_value(word)) {
			value = word;
			continue;
		}
		only_value = false;
		if (span_equal(word, text_span(text)))
			return advance(p, word);
		if (!abbreviates(text, c))
			continue;
		if (strlen(text) < c->row->min_abbrev)
			add_match(&too_short, word);
		else
			add_match(&matches, word);
	}
	if (matches.keyword.len == 0)
		matches = too_short;
	if (span_equal(value, text_span("<neighbor>")) &&
	    strcmp(text, "group") == 0) {
		p->whole = false;
		return p->wants_group = true;
	}
	if (value.len > 0) {
		const char *why = value_take(p->req, value, text);

		if (why == NULL)
			return advance(p, value);
		if (only_value || strpbrk(text, ".:/") != NULL)
			problem = why;
	}
	if (matches.ambiguous)
		return refuse(p, text, "ambiguous");
	if (matches.keyword.len > 0)
		return advance(p, matches.keyword);
	return problem ? refuse(p, text, problem) : refuse_unknown(p, text);
}

/*
 * Parses one element of argv. That is one word, except that bgplgd, OpenBGPD's
 * looking glass, passes an extended community's subtype and value together.
 */
static bool
take_argument(struct parser *p, char *text)
{
	char *space = strchr(text, ' ');

	if (space == NULL || p->candidates.count != 1 ||
	    strcmp(p->candidates.items->rest, "<subtype> <value>") != 0)
		return take_word(p, text);
	*space = '\0';
	return take_word(p, text) && take_word(p, space + 1);
}

static void
add_choice(struct parser *p, const char *words, const char *help)
{
	VEC_PUSH(&p->req->choices, (struct choice){ words, help });
}

static void
list_choices(struct parser *p)
{
	bool takes_group = false;

	if (p->wants_group) {
		add_choice(p, "<group>", "the name of a group");
		return;
	}
	if (p->whole)
		add_choice(p, END_OF_LINE, p->command->help);
	VEC_FOREACH(c, &p->candidates) {
		if (is_excluded(p, c->row))
			continue;
		add_choice(p, c->rest, c->row->help);
		takes_group |= span_equal(first_word(c->rest),
		    text_span("<neighbor>"));
	}
	if (takes_group)
		add_choice(p, "group <group>",
		    "in place of <neighbor>: all of a group");
}

static bool
asks_for_help(const char *text)
{
	return strcmp(text, "help") == 0 || strcmp(text, "?") == 0;
}

/*
 * Parses up to the end, a mistake or a call for help, and then lists the
 * choices at that point. "help show" means the same as "show help".
 */
static void
read_line(struct parser *p, int argc, char *const *argv)
{
	bool helps = argc > 0 && asks_for_help(argv[0]);
	int at = helps;

	add_candidates(p, commands, NULL);
	while (at < argc && !asks_for_help(argv[at]) &&
	    take_argument(p, argv[at]))
		at++;
	if (p->error->len == 0 && !helps && p->req->view == &view_help) {
		/* The line is an abbreviation of "help": list all commands. */
		p->whole = false;
		add_candidates(p, commands, NULL);
	}
	if (helps || at < argc)
		p->req->view = &view_help;
	list_choices(p);
	VEC_FREE(&p->candidates);
	VEC_FREE(&p->given);
}

bool
syntax_parse(struct request *req, int argc, char *const *argv,
    struct buf *error)
{
	struct parser p = { .req = req, .error = error };
	const char *problem;

	read_line(&p, argc, argv);
	if (error->len > 0 || req->view == &view_help)
		return error->len == 0;
	if (!p.whole) {
		buf_printf(error, "missing %s", argc ? "argument" : "command");
		return false;
	}
	VEC_FREE(&req->choices);
	if ((problem = command_check(req)) != NULL)
		buf_printf(error, "%s", problem);
	return problem == NULL;
}

void
syntax_find_choices(struct request *req, int argc, char *const *argv)
{
	struct buf error = { 0 };

	read_line(&(struct parser){ .req = req, .error = &error }, argc, argv);
	if (error.len > 0)
		VEC_FREE(&req->choices);
	buf_free(&error);
}
