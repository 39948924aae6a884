/*
 * Statements with one keyword become one key. A key cannot be repeated, so
 * where kinds of block alternate, the rest go in an ordered list under
 * "more-...".
 */
#include <ctype.h>

#include "common/text.h"
#include "bgpd/config/lex/dict.h"
#include "bgpd/config/model/limit.h"
#include "bgpd/config/print/canonical.h"
#include "bgpd/config/yaml/yaml_print.h"
#include "bgpd/config/yaml/yaml_schema.h"
#include "bgpd/config/yaml/yaml_tree.h"

#define INDENT 2

/* The top level, or the inside of a block. */
struct level {
	int indent;
	struct dict keys;
	char key[YAML_KEY_SIZE]; /* the one that is being filled */
	bool in_more, is_set, filled;
};

struct printer {
	FILE *out;
	struct level levels[LIMIT_NESTING], *level;
	struct buf
	    held; /* a value, until it is known to be its key's only one */
	struct buf word, scalar;
	bool gap_due;
};

/* Would every reader of YAML take this for the same string without quotes? */
static bool
can_be_plain(const char *text)
{
	size_t len = strlen(text);

	if (yaml_is_null(text) || yaml_is_true(text) || yaml_is_false(text) ||
	    (!isalnum((unsigned char)*text) && *text != '/') ||
	    strchr(": ", text[len - 1]) || strstr(text, ": "))
		return false;
	for (const char *c = text; *c != '\0'; c++)
		if (*c < ' ' || *c > '~' || *c == '#')
			return false;
	return true;
}

/* Floats, dates, and numbers in bases 2, 8, 16 and 60. */
static bool
looks_numeric(const char *text)
{
	return isdigit((unsigned char)*text) &&
	    text[strspn(text, "0123456789abcdefABCDEFox_.:+-")] == '\0' &&
	    strchr(text, '.') == strrchr(text, '.') && !strstr(text, "::");
}

static const char *
scalar(struct printer *p, const char *text, bool is_text)
{
	struct buf *out = &p->scalar;

	if ((!is_text && *text != '\0' &&
		text[strspn(text, "0123456789")] == '\0') ||
	    (can_be_plain(text) && !looks_numeric(text)))
		return text;
	out->len = 0;
	put8(out, '"');
	for (struct cursor c = cursor_on(text_span(text)); c.left > 0;) {
		const uint8_t *from = c.at;
		int32_t point = utf8_get(&c);

		if (point == '"' || point == '\\')
			buf_printf(out, "\\%c", point);
		else if (point == '\t' || point == '\n')
			buf_printf(out, "\\%c", point == '\t' ? 't' : 'n');
		else if (yaml_allows(point))
			put_bytes(out, from, c.at - from);
		else
			while (from < c.at)
				buf_printf(out, "\\U%08X",
				    YAML_RAW_BYTES + *from++);
	}
	put8(out, '"');
	return buf_string(out);
}

/* Undoes lexer_quote(), and returns what follows the closing quote. */
static const char *
unquote(struct buf *out, const char *c)
{
	for (c++; *c != '"' && *c != '\0'; c++) {
		if (*c == '\\' && (c[1] == '"' || c[1] == '\n'))
			c++;
		if (*c != '\n')
			put8(out, *c);
	}
	return c + (*c == '"');
}

static bool
needs_quotes(const char *word)
{
	for (const char *c = word; *c != '\0'; c++)
		if (!isalnum((unsigned char)*c) && !strchr("-_./:", *c))
			return true;
	return *word == '\0' || yaml_is_true(word) || yaml_is_false(word);
}

/* Words keep only the quotes that they need. */
static void
put_words(struct buf *out, const char *words)
{
	while (*words != '\0') {
		const char *from = words;
		size_t len = out->len;

		if (*words != '"') {
			put8(out, *words++);
			continue;
		}
		words = unquote(out, words);
		if (needs_quotes(buf_string(out) + len)) {
			out->len = len;
			put_bytes(out, from, words - from);
		}
	}
}

static const char *
spell(struct printer *p, const char *verdict, const char *value, bool is_text)
{
	p->word.len = 0;
	if (verdict != NULL)
		buf_printf(&p->word, "%s ", verdict);
	if (is_text && *value == '"')
		unquote(&p->word, value);
	else
		put_words(&p->word, value);
	return scalar(p, buf_string(&p->word), is_text);
}

/* A block's line waits to see whether anything is inside. */
static void
begin_line(struct printer *p, int indent)
{
	if (p->gap_due || (!p->level->filled && p->level > p->levels))
		fputc('\n', p->out);
	p->level->filled = true;
	p->gap_due = false;
	fprintf(p->out, "%*s", indent, "");
}

static int
inner_indent(const struct level *l)
{
	return l->indent + (l->in_more ? 3 : 1) * INDENT;
}

static void
print_item(struct printer *p, int indent, const char *text)
{
	begin_line(p, indent);
	fprintf(p->out, "- %s\n", text);
}

static void
end_key(struct printer *p)
{
	if (p->held.len > 0)
		fprintf(p->out, " %s\n", buf_string(&p->held));
	p->held.len = 0;
	p->level->key[0] = '\0';
}

/* Prints a key as far as its colon, unless it is the one being filled. */
static bool
begin_key(struct printer *p, const char *keyword, const char *suffix)
{
	struct level *l = p->level;
	char key[sizeof(l->key)];

	snprintf(key, sizeof(key), "%s%s", keyword, suffix);
	if (strcmp(key, l->key) == 0)
		return false;
	end_key(p);
	strlcpy(l->key, key, sizeof(l->key));
	if (dict_find(&l->keys, key) == NULL) {
		dict_add(&l->keys, key, 0, (struct src_pos){ 0 });
	} else if (!l->in_more) {
		begin_line(p, l->indent);
		fprintf(p->out, YAML_MORE "%s:\n", key);
		l->in_more = true;
	}
	begin_line(p, l->indent + (l->in_more ? INDENT : 0));
	fprintf(p->out, "%s%s:", l->in_more ? "- " : "", key);
	return true;
}

static void
print_listed(struct printer *p, const char *key, const char *text)
{
	if (begin_key(p, key, ""))
		fputc('\n', p->out);
	print_item(p, inner_indent(p->level), text);
}

static void
print_statement(void *arg, const char *keyword, const char *value)
{
	static const char *const verdicts[] = { "allow", "deny", "match",
		NULL };
	enum shape shape = yaml_schema_shape(keyword);
	struct printer *p = arg;
	const char *text;

	if (yaml_key_in(keyword, verdicts)) {
		print_listed(p, "rules", spell(p, keyword, value, false));
		return;
	}
	if (*value == '\0' || strcmp(value, "yes") == 0)
		text = "true";
	else if (strcmp(value, "no") == 0)
		text = "false";
	else
		text = spell(p, NULL, value,
		    shape == SHAPE_TEXT || shape == SHAPE_REASON);
	if (strcmp(keyword, "network") == 0) {
		print_listed(p, "networks", text);
	} else if (begin_key(p, keyword, "")) {
		buf_printf(&p->held, "%s", text);
	} else {
		if (p->held.len > 0) {
			fputc('\n', p->out);
			print_item(p, inner_indent(p->level),
			    buf_string(&p->held));
			p->held.len = 0;
		}
		print_item(p, inner_indent(p->level), text);
	}
}

static void
print_open(void *arg, const char *keyword, const char *value)
{
	enum shape shape = yaml_schema_shape(keyword);
	struct printer *p = arg;
	int indent;

	if (shape == SHAPE_SET && *value == '\0') {
		end_key(p);
		begin_key(p, keyword, "");
		indent = inner_indent(p->level);
	} else {
		if (begin_key(p, keyword, "s"))
			fputc('\n', p->out);
		begin_line(p, inner_indent(p->level));
		fprintf(p->out, "%s:",
		    spell(p, NULL, value,
			shape == SHAPE_SET || shape == SHAPE_GROUP));
		indent = inner_indent(p->level) + INDENT;
	}
	*++p->level = (struct level){ indent, .is_set = shape == SHAPE_SET };
}

static void
print_member(void *arg, const char *value)
{
	struct printer *p = arg;

	print_item(p, p->level->indent, spell(p, NULL, value, false));
}

static void
print_close(void *arg)
{
	struct printer *p = arg;

	end_key(p);
	if (!p->level->filled)
		fputs(p->level->is_set ? " []\n" : " {}\n", p->out);
	dict_free(&p->level->keys);
	p->level--;
}

static void
print_section(void *arg)
{
	struct printer *p = arg;

	end_key(p);
	p->level->in_more = false;
	p->gap_due = true;
}

void
yaml_print(const struct config *c, FILE *out)
{
	static const struct canonical_ops ops = { print_statement, print_open,
		print_member, print_close, print_section };
	struct printer p = { .out = out, .level = p.levels };

	canonical_walk(c, &ops, &p);
	end_key(&p);
	dict_free(&p.level->keys);
	buf_free(&p.held);
	buf_free(&p.word);
	buf_free(&p.scalar);
}
