#include <ctype.h>

#include "common/text.h"
#include "bgpd/config/lex/encoding.h"
#include "bgpd/config/lex/lexer.h"
#include "bgpd/config/lex/report.h"
#include "bgpd/config/yaml/yaml_schema.h"
#include "bgpd/config/yaml/yaml_to_conf.h"

/* Notes where each line that has ended since the offset came from. */
static void
note_lines(struct speller *s, size_t offset)
{
	struct place at = yaml_tree_place(&s->tree, s->line);

	for (; offset < s->out->text.len; offset++)
		if (s->out->text.data[offset] == '\n')
			VEC_PUSH(&s->out->origins,
			    (struct yaml_line){ at.line, at.offset });
}

void
spell_end(struct speller *s)
{
	put8(&s->out->text, '\n');
	note_lines(s, s->out->text.len - 1);
}

void
spell_from(struct speller *s, uint32_t line)
{
	const struct buf *text = &s->out->text;

	if (line != s->line && text->len > 0 &&
	    text->data[text->len - 1] != '\n') {
		put8(&s->out->text, '\\');
		spell_end(s);
	}
	s->line = line;
	if (text->len > LIMIT_FILE_BYTES)
		report_stop(s->tree.sources, yaml_tree_place(&s->tree, line),
		    "the configuration is larger than %lu MB",
		    LIMIT_FILE_BYTES >> 20);
}

void
spell_raw(struct speller *s, const char *word)
{
	put_span(&s->out->text, text_span(word));
	put8(&s->out->text, ' ');
}

void
spell_expected(struct speller *s, const struct node *n, const char *what)
{
	static const char *const kinds[] = { "nothing", "a single value",
		"a list", "a mapping" };

	yaml_tree_error(&s->tree, n->line, "expected %s, found %s", what,
	    kinds[n->kind]);
}

static bool
is_control(char c)
{
	return iscntrl((unsigned char)c) && c != '\t';
}

/* Copies a quoted string, and returns its closing quote or where it fails. */
static const char *
copy_quoted(struct buf *out, const char *c)
{
	char quote = *c;

	do {
		if (*c == '\\' && (c[1] == quote || c[1] == '\n'))
			put8(out, *c++);
		put8(out, *c++);
	} while (*c != quote && !is_control(*c));
	return c;
}

/* Returns what is wrong, or NULL. */
static const char *
copy_words(struct speller *s, const char *text, bool lines)
{
	struct buf *out = &s->out->text;
	int braces = 0;

	for (const char *c = text; *c != '\0' && braces >= 0; c++) {
		bool at_word = c == text || strchr(" \t\n{},=!<>", c[-1]);
		size_t from = out->len;

		if (*c == '#' && at_word && strchr(c, '\n') != NULL) {
			c = strchr(c, '\n') - 1;
		} else if (*c == '\n' && lines) {
			spell_end(s);
			s->line++;
		} else if (*c == '\n') {
			put8(out, ' ');
		} else if (*c == '#' || is_control(*c)) {
			return "a # or a control character cannot be here";
		} else if (at_word && (*c == '"' || *c == '\'')) {
			if (is_control(*(c = copy_quoted(out, c))))
				return "expected a closing quote";
			put8(out, *c);
			note_lines(s, from);
		} else {
			braces += (*c == '{') - (*c == '}');
			put8(out, *c);
		}
	}
	return braces != 0 ? "the braces do not match" : NULL;
}

/* In place of a bad value goes one that nothing takes for a missing one. */
static void
spell_checked(struct speller *s, const char *text, bool lines)
{
	size_t len = s->out->text.len, count = s->out->origins.count;
	const char *error = copy_words(s, text, lines);

	if (error != NULL) {
		yaml_tree_error(&s->tree, s->line, "%s", error);
		s->out->text.len = len;
		s->out->origins.count = count;
		put8(&s->out->text, '?');
	}
	put8(&s->out->text, ' ');
}

void
spell_words(struct speller *s, const char *text)
{
	spell_checked(s, text, false);
}

void
spell_lines(struct speller *s, const struct node *n)
{
	const char *text = yaml_tree_text(&s->tree, n);

	/* A block of lines starts below its "|". */
	spell_from(s, n->line + (strchr(text, '\n') != NULL));
	spell_checked(s, text, true);
	spell_end(s);
}

void
spell_quoted(struct speller *s, const char *text)
{
	size_t from = s->out->text.len;

	for (const char *c = text; *c != '\0'; c++)
		if (is_control(*c)) {
			yaml_tree_error(&s->tree, s->line,
			    "expected one line of text without control characters");
			text = "?";
			break;
		}
	lexer_quote(&s->out->text, text);
	note_lines(s, from);
	put8(&s->out->text, ' ');
}

static bool
is_macro(const char *text)
{
	if (*text++ != '$' || *text == '\0')
		return false;
	while (isalnum((unsigned char)*text) || *text == '_')
		text++;
	return *text == '\0';
}

void
spell_text(struct speller *s, const struct node *n)
{
	const char *given = yaml_tree_text(&s->tree, n);
	const char *closing =
	    encoding_closing_quote(cursor_on(text_span(given)));
	size_t len = strlen(given), mark = closing ? strlen(closing) : 0;
	char *text;

	if (n->kind != NODE_SCALAR) {
		spell_expected(s, n, "text");
		given = "?";
	} else if (!n->quoted && is_macro(given)) {
		spell_raw(s, given);
		return;
	}
	text = xstrdup(given);
	if (len > 0 && text[len - 1] == '\n')
		text[--len] = '\0';
	if (!n->quoted && mark > 0 && len >= 2 * mark &&
	    strcmp(text + len - mark, closing) == 0)
		text[len - mark] = '\0';
	else
		mark = 0;
	spell_quoted(s, text + mark);
	free(text);
}

/* "prefixes" and "communities" are for lists; the language has the singular. */
static void
spell_key(struct speller *s, const char *key)
{
	static const char *const plurals[][2] = { { "prefixes", "prefix" },
		{ "communities", "community" },
		{ "ext-communities", "ext-community" },
		{ "large-communities", "large-community" } };

	for (size_t i = 0; i < nitems(plurals); i++)
		if (yaml_compare(key, plurals[i][0]) == 0)
			key = plurals[i][1];
	spell_words(s, key);
}

static void
spell_operand(struct speller *s, const char *key, const struct node *n)
{
	static const char *const texts[] = { "name", "path", "group",
		"password", NULL };

	if (yaml_among(key, texts))
		spell_text(s, n);
	else
		spell_value(s, n);
}

void
spell_attribute(struct speller *s, const struct pair *p)
{
	static const char *const optional[] = { "quick", "or-longer",
		"restricted", "out", "enforce", NULL };
	static const char *const lists[] = { "set", "from", "to", NULL };
	const char *text = yaml_tree_text(&s->tree, p->value);

	spell_from(s, p->line);
	if (yaml_among(p->key, optional) && yaml_is_false(text))
		return;
	spell_key(s, p->key);
	if (yaml_among(p->key, lists))
		spell_list(s, p->value);
	else if (p->value->quoted || !yaml_is_true(text))
		spell_operand(s, p->key, p->value);
}

static void
spell_phrase(struct speller *s, const struct node *map)
{
	struct pairs pairs = yaml_tree_pairs(&s->tree, map, true);

	VEC_FOREACH(p, &pairs.all) {
		if (p == pairs.all.items && yaml_is_subject(p->key)) {
			spell_from(s, p->line);
			spell_operand(s, p->key, p->value);
		} else {
			spell_attribute(s, p);
		}
	}
	VEC_FREE(&pairs.all);
}

void
spell_value(struct speller *s, const struct node *n)
{
	if (n->kind == NODE_SCALAR) {
		spell_from(s, n->line);
		spell_words(s, yaml_tree_text(&s->tree, n));
	} else if (n->kind == NODE_MAP) {
		spell_phrase(s, n);
	} else if (n->kind == NODE_LIST) {
		spell_raw(s, "{");
		NODE_FOREACH(item, n) {
			spell_value(s, node_resolve(item));
			spell_raw(s, ",");
		}
		spell_raw(s, "}");
	}
}

/* The keys that lead to a value, innermost first. */
struct trail {
	const struct trail *outer;
	const char *key;
};

static void
spell_trail(struct speller *s, const struct trail *t)
{
	if (t != NULL) {
		spell_trail(s, t->outer);
		spell_key(s, t->key);
	}
}

static void
spell_items(struct speller *s, const struct trail *t, const struct node *n)
{
	if (s->tree.sources->stopped)
		return;
	if (n->kind <= NODE_SCALAR) {
		spell_from(s, n->line);
		spell_trail(s, t);
		spell_operand(s, t != NULL ? t->key : "", n);
		spell_raw(s, ",");
	} else if (t != NULL && n->inside == 0) {
		yaml_tree_error(&s->tree, n->line, "\"%.64s\" is empty",
		    t->key);
	} else if (n->kind == NODE_LIST) {
		NODE_FOREACH(item, n)
			spell_items(s, t, node_resolve(item));
	} else {
		struct pairs pairs = yaml_tree_pairs(&s->tree, n, true);

		VEC_FOREACH(p, &pairs.all)
			if (strlen(p->key) < YAML_KEY_SIZE)
				spell_items(s, &(struct trail){ t, p->key },
				    p->value);
			else
				yaml_tree_error(&s->tree, p->line,
				    "the key is too long");
		VEC_FREE(&pairs.all);
	}
}

void
spell_list(struct speller *s, const struct node *n)
{
	spell_raw(s, "{");
	spell_items(s, NULL, n);
	spell_raw(s, "}");
}
