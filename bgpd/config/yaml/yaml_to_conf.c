#include <ctype.h>

#include "common/text.h"
#include "bgpd/config/lex/encoding.h"
#include "bgpd/config/lex/lexer.h"
#include "bgpd/config/lex/report.h"
#include "bgpd/config/yaml/yaml_schema.h"
#include "bgpd/config/yaml/yaml_to_conf.h"

/*
 * Records the current YAML line as the origin of each line of the translation
 * that ends after `offset`.
 */
static void
note_lines(struct translator *tr, size_t offset)
{
	struct src_pos at = yaml_tree_pos(&tr->tree, tr->line);

	for (; offset < tr->out->text.len; offset++)
		if (tr->out->text.data[offset] == '\n')
			VEC_PUSH(&tr->out->origins,
			    (struct yaml_line){ at.line, at.offset });
}

void
yaml_to_conf_end_statement(struct translator *tr)
{
	put8(&tr->out->text, '\n');
	note_lines(tr, tr->out->text.len - 1);
}

void
yaml_to_conf_at_line(struct translator *tr, uint32_t line)
{
	const struct buf *text = &tr->out->text;

	if (line != tr->line && text->len > 0 &&
	    text->data[text->len - 1] != '\n') {
		put8(&tr->out->text, '\\');
		yaml_to_conf_end_statement(tr);
	}
	tr->line = line;
	if (text->len > LIMIT_FILE_BYTES)
		report_stop(tr->tree.sources, yaml_tree_pos(&tr->tree, line),
		    "the configuration is larger than %lu MB",
		    LIMIT_FILE_BYTES >> 20);
}

void
yaml_to_conf_raw(struct translator *tr, const char *word)
{
	put_span(&tr->out->text, text_span(word));
	put8(&tr->out->text, ' ');
}

void
yaml_to_conf_expected(struct translator *tr, const struct node *n,
    const char *what)
{
	static const char *const kinds[] = { "nothing", "a single value",
		"a list", "a mapping" };

	yaml_tree_error(&tr->tree, n->line, "expected %s, found %s", what,
	    kinds[n->kind]);
}

static bool
is_control(char c)
{
	return iscntrl((unsigned char)c) && c != '\t';
}

/*
 * Copies a quoted string without its closing quote. Returns a pointer to that
 * quote, or to the control character or NUL that came first.
 */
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

/*
 * Copies text in bgpd.conf syntax, without its comments. A newline ends a
 * statement if `lines` is set. Returns an error message, or NULL.
 */
static const char *
copy_words(struct translator *tr, const char *text, bool lines)
{
	struct buf *out = &tr->out->text;
	int braces = 0;

	for (const char *c = text; *c != '\0' && braces >= 0; c++) {
		bool at_word = c == text || strchr(" \t\n{},=!<>", c[-1]);
		size_t from = out->len;

		if (*c == '#' && at_word && strchr(c, '\n') != NULL) {
			c = strchr(c, '\n') - 1;
		} else if (*c == '\n' && lines) {
			yaml_to_conf_end_statement(tr);
			tr->line++;
		} else if (*c == '\n') {
			put8(out, ' ');
		} else if (*c == '#' || is_control(*c)) {
			return "a # or a control character cannot be here";
		} else if (at_word && (*c == '"' || *c == '\'')) {
			if (is_control(*(c = copy_quoted(out, c))))
				return "expected a closing quote";
			put8(out, *c);
			note_lines(tr, from);
		} else {
			braces += (*c == '{') - (*c == '}');
			put8(out, *c);
		}
	}
	return braces != 0 ? "the braces do not match" : NULL;
}

/*
 * Appends text in bgpd.conf syntax. Text that copy_words() refuses is reported
 * and replaced by "?", so that the parser does not also report a missing value.
 */
static void
write_checked(struct translator *tr, const char *text, bool lines)
{
	size_t len = tr->out->text.len, count = tr->out->origins.count;
	const char *error = copy_words(tr, text, lines);

	if (error != NULL) {
		yaml_tree_error(&tr->tree, tr->line, "%s", error);
		tr->out->text.len = len;
		tr->out->origins.count = count;
		put8(&tr->out->text, '?');
	}
	put8(&tr->out->text, ' ');
}

void
yaml_to_conf_words(struct translator *tr, const char *text)
{
	write_checked(tr, text, false);
}

void
yaml_to_conf_lines(struct translator *tr, const struct node *n)
{
	const char *text = yaml_tree_text(&tr->tree, n);

	/* The text of a YAML block scalar starts on the line below its "|". */
	yaml_to_conf_at_line(tr, n->line + (strchr(text, '\n') != NULL));
	write_checked(tr, text, true);
	yaml_to_conf_end_statement(tr);
}

void
yaml_to_conf_quoted(struct translator *tr, const char *text)
{
	size_t from = tr->out->text.len;

	for (const char *c = text; *c != '\0'; c++)
		if (is_control(*c)) {
			yaml_tree_error(&tr->tree, tr->line,
			    "expected one line of text without control characters");
			text = "?";
			break;
		}
	lexer_quote(&tr->out->text, text);
	note_lines(tr, from);
	put8(&tr->out->text, ' ');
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
yaml_to_conf_text(struct translator *tr, const struct node *n)
{
	const char *given = yaml_tree_text(&tr->tree, n);
	const char *closing =
	    encoding_closing_quote(cursor_on(text_span(given)));
	size_t len = strlen(given), mark = closing ? strlen(closing) : 0;
	char *text;

	if (n->kind != NODE_SCALAR) {
		yaml_to_conf_expected(tr, n, "text");
		given = "?";
	} else if (!n->quoted && is_macro(given)) {
		yaml_to_conf_raw(tr, given);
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
	yaml_to_conf_quoted(tr, text + mark);
	free(text);
}

/*
 * Appends a key. YAML allows plurals such as "prefixes" for a list, where
 * bgpd.conf has the singular.
 */
static void
write_key(struct translator *tr, const char *key)
{
	static const char *const plurals[][2] = { { "prefixes", "prefix" },
		{ "communities", "community" },
		{ "ext-communities", "ext-community" },
		{ "large-communities", "large-community" } };

	for (size_t i = 0; i < nitems(plurals); i++)
		if (yaml_key_compare(key, plurals[i][0]) == 0)
			key = plurals[i][1];
	yaml_to_conf_words(tr, key);
}

static void
write_operand(struct translator *tr, const char *key, const struct node *n)
{
	static const char *const texts[] = { "name", "path", "group",
		"password", NULL };

	if (yaml_key_in(key, texts))
		yaml_to_conf_text(tr, n);
	else
		yaml_to_conf_value(tr, n);
}

void
yaml_to_conf_attribute(struct translator *tr, const struct pair *p)
{
	static const char *const optional[] = { "quick", "or-longer",
		"restricted", "out", "enforce", NULL };
	static const char *const lists[] = { "set", "from", "to", NULL };
	const char *text = yaml_tree_text(&tr->tree, p->value);

	yaml_to_conf_at_line(tr, p->line);
	if (yaml_key_in(p->key, optional) && yaml_is_false(text))
		return;
	write_key(tr, p->key);
	if (yaml_key_in(p->key, lists))
		yaml_to_conf_list(tr, p->value);
	else if (p->value->quoted || !yaml_is_true(text))
		write_operand(tr, p->key, p->value);
}

static void
write_phrase(struct translator *tr, const struct node *map)
{
	struct pairs pairs = yaml_tree_pairs(&tr->tree, map, true);

	VEC_FOREACH(p, &pairs.all) {
		if (p == pairs.all.items &&
		    yaml_schema_is_first_value(p->key)) {
			yaml_to_conf_at_line(tr, p->line);
			write_operand(tr, p->key, p->value);
		} else {
			yaml_to_conf_attribute(tr, p);
		}
	}
	VEC_FREE(&pairs.all);
}

void
yaml_to_conf_value(struct translator *tr, const struct node *n)
{
	if (n->kind == NODE_SCALAR) {
		yaml_to_conf_at_line(tr, n->line);
		yaml_to_conf_words(tr, yaml_tree_text(&tr->tree, n));
	} else if (n->kind == NODE_MAP) {
		write_phrase(tr, n);
	} else if (n->kind == NODE_LIST) {
		yaml_to_conf_raw(tr, "{");
		NODE_FOREACH(item, n) {
			yaml_to_conf_value(tr, node_resolve(item));
			yaml_to_conf_raw(tr, ",");
		}
		yaml_to_conf_raw(tr, "}");
	}
}

/*
 * These are the keys that lead to a value, linked from the innermost outwards.
 */
struct key_chain {
	const struct key_chain *outer;
	const char *key;
};

static void
write_key_chain(struct translator *tr, const struct key_chain *t)
{
	if (t != NULL) {
		write_key_chain(tr, t->outer);
		write_key(tr, t->key);
	}
}

static void
write_items(struct translator *tr, const struct key_chain *t,
    const struct node *n)
{
	if (tr->tree.sources->stopped)
		return;
	if (n->kind <= NODE_SCALAR) {
		yaml_to_conf_at_line(tr, n->line);
		write_key_chain(tr, t);
		write_operand(tr, t != NULL ? t->key : "", n);
		yaml_to_conf_raw(tr, ",");
	} else if (t != NULL && n->inside == 0) {
		yaml_tree_error(&tr->tree, n->line, "\"%.64s\" is empty",
		    t->key);
	} else if (n->kind == NODE_LIST) {
		NODE_FOREACH(item, n)
			write_items(tr, t, node_resolve(item));
	} else {
		struct pairs pairs = yaml_tree_pairs(&tr->tree, n, true);

		VEC_FOREACH(p, &pairs.all)
			if (strlen(p->key) < YAML_KEY_SIZE)
				write_items(tr,
				    &(struct key_chain){ t, p->key }, p->value);
			else
				yaml_tree_error(&tr->tree, p->line,
				    "the key is too long");
		VEC_FREE(&pairs.all);
	}
}

void
yaml_to_conf_list(struct translator *tr, const struct node *n)
{
	yaml_to_conf_raw(tr, "{");
	write_items(tr, NULL, n);
	yaml_to_conf_raw(tr, "}");
}
