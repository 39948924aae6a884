#include <ctype.h>

#include "bgpd/config/lex/encoding.h"
#include "bgpd/config/lex/lexer.h"

#define END (-1)

/*
 * Each expansion counts as this many bytes more than its text. Otherwise nested
 * macros that are all empty would never reach the limit.
 */
#define EXPANSION_COST 16

enum class { LETTER, BLANK, OPERATOR, SPECIAL };

static const uint8_t classes[UINT8_MAX + 1] = {
	[' '] = BLANK,
	['\t'] = BLANK,
	['\f'] = BLANK,
	['='] = OPERATOR,
	['!'] = OPERATOR,
	['<'] = OPERATOR,
	['>'] = OPERATOR,
	['\n'] = SPECIAL,
	['#'] = SPECIAL,
	['{'] = SPECIAL,
	['}'] = SPECIAL,
	[','] = SPECIAL,
};

static bool
is_name_char(int c)
{
	return c != END && (isalnum(c) || c == '_');
}

static struct open_file *
current_file(struct lexer *l)
{
	return &l->files[l->file_depth - 1];
}

static struct cursor *
input(struct lexer *l)
{
	return l->macro_depth > 0 ? &l->expansions[l->macro_depth - 1] :
				    &current_file(l)->rest;
}

static int
first_of(const struct cursor *c)
{
	return c->left > 0 ? *c->at : END;
}

static void
translation_free(struct translation *t)
{
	if (t != NULL) {
		buf_free(&t->text);
		VEC_FREE(&t->origins);
		free(t);
	}
}

static void
begin_line(struct open_file *f)
{
	if (f->yaml == NULL) {
		f->pos.line++;
		f->pos.offset = f->pos.file->text.len - f->rest.left;
	} else if (f->lines_read < f->yaml->origins.count) {
		struct yaml_line at = f->yaml->origins.items[f->lines_read++];

		f->pos.line = at.line;
		f->pos.offset = at.offset;
	}
}

static uint8_t
take(struct lexer *l)
{
	uint8_t c = get8(input(l));

	if (c == '\n' && l->macro_depth == 0)
		begin_line(current_file(l));
	return c;
}

/*
 * Returns the next character of the innermost file or macro, or END. It skips
 * continued lines, but expands no macro.
 */
static int
peek_here(struct lexer *l)
{
	const struct cursor *c = input(l);

	while (c->left >= 2 && c->at[0] == '\\' && c->at[1] == '\n') {
		take(l);
		take(l);
	}
	return first_of(c);
}

/*
 * Is the "$" at the input ordinary text? Within a word, such as a password, it
 * is unless the name of a macro follows.
 */
static bool
is_plain_dollar(struct lexer *l)
{
	struct cursor c = *input(l);
	struct buf name = { 0 };
	bool plain;

	if (!l->in_word)
		return false;
	for (get8(&c); is_name_char(first_of(&c));)
		put8(&name, get8(&c));
	plain = dict_find(&l->macro_names, buf_string(&name)) == NULL;
	buf_free(&name);
	return plain;
}

static void
report_undefined(struct lexer *l, struct src_pos at, const char *name)
{
	if (report_line_has_password(at))
		report_error(l->sources, at,
		    "this macro is not defined; a password with a $ needs quotes");
	else
		report_error(l->sources, at, "macro \"%.64s\" is not defined",
		    name);
}

/* Does a statement begin here with "$name ="? Appends the name to `name`. */
static bool
sees_dollar_definition(struct lexer *l, struct buf *name)
{
	struct cursor c = *input(l);

	if (l->in_word || l->token == TOKEN_WORD || l->token == TOKEN_COMMA)
		return false;
	for (get8(&c); is_name_char(first_of(&c));)
		put8(name, get8(&c));
	while (c.left > 0 && classes[*c.at] == BLANK)
		get8(&c);
	return name->len > 0 && first_of(&c) == '=';
}

/*
 * Reports "$name = value", and returns true if it skipped the "$". The macro is
 * then defined, so its uses cause no further errors. If the macro exists
 * already, the line is valid and draws only a warning: it defines the macro
 * whose name is the first one's value.
 */
static bool
skip_dollar_of_definition(struct lexer *l)
{
	struct buf name = { 0 };
	bool is_error = false;

	if (sees_dollar_definition(l, &name)) {
		is_error = dict_find(&l->macro_names, buf_string(&name)) ==
		    NULL;
		report_at(l->sources,
		    is_error ? SEVERITY_ERROR : SEVERITY_WARNING,
		    current_file(l)->pos,
		    "a macro is defined without the \"$\": write \"%.64s = ...\"",
		    buf_string(&name));
	}
	if (is_error)
		take(l);
	buf_free(&name);
	return is_error;
}

static void
expand(struct lexer *l)
{
	struct src_pos at = current_file(l)->pos;
	const struct dict_entry *e;
	struct buf name = { 0 };

	take(l);
	while (is_name_char(peek_here(l)))
		put8(&name, take(l));
	if ((e = dict_find(&l->macro_names, buf_string(&name))) == NULL) {
		report_undefined(l, at, buf_string(&name));
	} else if (l->macro_depth == LIMIT_NESTING) {
		report_stop(l->sources, at,
		    "macro \"%.64s\" uses itself, or macros nest more than %d deep",
		    e->name, LIMIT_NESTING);
	} else {
		const char *text = l->macros.items[e->value].text;
		size_t len = strlen(text);

		l->macro_origin = l->macros.items[e->value].origin;
		l->expansions[l->macro_depth++] = cursor_over(text, len);
		if ((l->expanded += len + EXPANSION_COST) > LIMIT_MACRO_BYTES)
			report_stop(l->sources, at,
			    "macros expand to more than %lu MB",
			    LIMIT_MACRO_BYTES >> 20);
	}
	buf_free(&name);
}

/*
 * Skips a backslash that is followed by blanks and a newline, and returns
 * whether there was one. Comments do not allow this form, or an invisible blank
 * would make a comment swallow the next statement.
 */
static bool
skip_loose_continuation(struct lexer *l)
{
	const struct cursor *c = input(l);
	size_t len = 1;

	while (len < c->left && classes[c->at[len]] == BLANK)
		len++;
	if (current_file(l)->yaml || len == c->left || c->at[len] != '\n')
		return false;
	for (len++; len > 0; len--)
		take(l);
	return true;
}

/*
 * Returns the next character, or END. It expands macros, also in the middle of
 * a word, and leaves a macro or an included file that has ended.
 */
static int
peek(struct lexer *l)
{
	while (!l->sources->stopped) {
		int c = peek_here(l);

		if (c == '\\' && skip_loose_continuation(l))
			continue;
		if (c == '$' && skip_dollar_of_definition(l))
			continue;
		if (c == '$' && !is_plain_dollar(l))
			expand(l);
		else if (c == END && l->macro_depth > 0)
			l->macro_depth--;
		else if (c == END && l->file_depth > 1)
			translation_free(l->files[--l->file_depth].yaml);
		else
			return c;
	}
	return END;
}

/*
 * Skips blanks and comments, and returns the next character. A newline within a
 * macro counts as a blank.
 */
static int
skip_blanks(struct lexer *l)
{
	int c;

	while ((c = peek(l)) != END) {
		if (c == '#')
			while ((c = peek_here(l)) != END && c != '\n')
				take(l);
		else if (classes[c] == BLANK ||
		    (c == '\n' && l->macro_depth > 0))
			take(l);
		else
			break;
	}
	return c;
}

static bool
can_be_escaped(int c, int quote)
{
	return c == quote || c == ' ' || c == '\t';
}

static void
scan_quoted(struct lexer *l)
{
	int quote = take(l), c;

	while ((c = peek_here(l)) != quote) {
		if (c == END) {
			report_stop(l->sources, l->pos,
			    "expected a closing quote, found the end of the %s",
			    l->macro_depth > 0 ? "macro" : "file");
			return;
		}
		take(l);
		if (c == '\\' && can_be_escaped(first_of(input(l)), quote))
			c = take(l);
		put8(&l->text, c);
	}
	take(l);
}

static void
scan_word(struct lexer *l, int c)
{
	int kind = classes[c];

	for (l->in_word = kind == LETTER; c != END && classes[c] == kind;
	     c = peek(l))
		put8(&l->text, take(l));
	l->in_word = false;
}

/*
 * Scans a string in the curly quotes of a word processor, which must close on
 * the same line. Returns false if there is no such string.
 */
static bool
scan_typographic_quotes(struct lexer *l)
{
	struct cursor *c = input(l);
	const char *closing = encoding_closing_quote(*c);
	size_t mark = closing != NULL ? strlen(closing) : 0;

	for (size_t i = mark; mark > 0 && i + mark <= c->left; i++) {
		if (c->at[i] == '\n')
			break;
		if (memcmp(c->at + i, closing, mark) != 0)
			continue;
		put_bytes(&l->text, c->at + mark, i - mark);
		for (i += mark; i > 0; i--)
			take(l);
		return true;
	}
	if (mark > 0)
		report_stop(l->sources, l->pos, "expected a closing quote");
	return false;
}

static enum token
scan(struct lexer *l, int c)
{
	if (c == END)
		return TOKEN_END;
	if (c == '"' || c == '\'') {
		scan_quoted(l);
		return TOKEN_WORD;
	}
	if (c >= 0x80 && scan_typographic_quotes(l))
		return TOKEN_WORD;
	if (l->in_yaml && (c == YAML_BOOL_TRUE || c == YAML_BOOL_FALSE)) {
		l->yaml_bool = take(l);
		c = '\n';
	}
	if (classes[c] != SPECIAL) {
		scan_word(l, c);
		return TOKEN_WORD;
	}
	put8(&l->text, take(l));
	return c == '{' ? TOKEN_OPEN :
	    c == '}'	? TOKEN_CLOSE :
	    c == ','	? TOKEN_COMMA :
			  TOKEN_NEWLINE;
}

void
lexer_next(struct lexer *l)
{
	int c = skip_blanks(l);

	l->braces += (l->token == TOKEN_OPEN) - (l->token == TOKEN_CLOSE);
	l->text.len = 0;
	l->yaml_bool = YAML_BOOL_NONE;
	if (c != END) {
		bool lags = l->in_yaml && l->token == TOKEN_WORD;

		l->pos = lags ? l->token_pos : current_file(l)->pos;
		l->token_pos = current_file(l)->pos;
		l->origin = l->macro_depth > 0 ? l->macro_origin :
						 l->token_pos.file;
		l->in_yaml = current_file(l)->yaml != NULL;
	}
	l->token = scan(l, c);
	buf_string(&l->text);
}

bool
lexer_sees_equals(struct lexer *l)
{
	return skip_blanks(l) == '=';
}

void
lexer_join_slash(struct lexer *l)
{
	int c;

	if (l->token != TOKEN_WORD)
		return;
	if (strchr(buf_string(&l->text), '/') == NULL && skip_blanks(l) == '/')
		scan_word(l, '/');
	if (l->text.len > 0 && l->text.data[l->text.len - 1] == '/' &&
	    (c = skip_blanks(l)) != END && isdigit(c))
		scan_word(l, c);
	buf_string(&l->text);
}

bool
lexer_include(struct lexer *l, const char *path)
{
	const struct source *f;
	struct open_file *opened;

	if (l->file_depth == LIMIT_NESTING)
		return report_stop(l->sources, l->pos,
		    "includes nest more than %d deep", LIMIT_NESTING);
	if (l->sources->files.count == LIMIT_FILES)
		return report_stop(l->sources, l->pos,
		    "more than %d files are included", LIMIT_FILES);
	f = source_open(l->sources, path, l->file_depth > 0 ? &l->pos : NULL);
	if (f == NULL)
		return false;
	opened = &l->files[l->file_depth++];
	*opened = (struct open_file){
		.rest = cursor_on(buf_span(&f->text)),
		.pos = { .file = f, .line = 1 },
	};
	if ((opened->yaml = l->translate(l->sources, f)) != NULL) {
		opened->rest = cursor_on(buf_span(&opened->yaml->text));
		begin_line(opened);
	}
	return true;
}

bool
lexer_define(struct lexer *l, const char *name, const char *text,
    bool from_command_line)
{
	const struct dict_entry *e = dict_find(&l->macro_names, name);
	const char *end = name;
	struct macro *m;

	while (is_name_char((unsigned char)*end))
		end++;
	if (end == name || *end != '\0')
		return false;
	if (e == NULL)
		e = dict_add(&l->macro_names, name,
		    VEC_PUSH(&l->macros, (struct macro){ 0 }), l->pos);
	m = &l->macros.items[e->value];
	if (from_command_line || !m->from_command_line) {
		free(m->text);
		*m = (struct macro){ xstrdup(text),
			from_command_line ? NULL : l->pos.file,
			from_command_line };
	}
	return true;
}

void
lexer_quote(struct buf *out, const char *text)
{
	put8(out, '"');
	for (; *text != '\0'; text++) {
		if (*text == '"')
			put8(out, '\\');
		put8(out, *text);
		/*
		 * A backslash would escape a following blank or the closing
		 * quote. So a backslash and a newline, which the lexer skips,
		 * are put between them.
		 */
		if (*text == '\\' &&
		    (text[1] == '\0' || can_be_escaped(text[1], END)))
			put_bytes(out, "\\\n", 2);
	}
	put8(out, '"');
}

void
lexer_free(struct lexer *l)
{
	while (l->file_depth > 0)
		translation_free(l->files[--l->file_depth].yaml);
	VEC_FOREACH(m, &l->macros)
		free(m->text);
	VEC_FREE(&l->macros);
	dict_free(&l->macro_names);
	buf_free(&l->text);
}
