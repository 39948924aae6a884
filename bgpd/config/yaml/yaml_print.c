/*
 * The canonical form, printed as YAML through libyaml's emitter.
 *
 * Consecutive statements with one keyword become one key: its value is a scalar
 * if there is one statement, and a list if there are more. A mapping cannot
 * repeat a key, so when an earlier key comes up again, that key and all that
 * follow it go into an ordered list under "more-KEY".
 */
#include <ctype.h>
#include <yaml.h>

#include "common/log.h"
#include "common/text.h"
#include "bgpd/config/lex/dict.h"
#include "bgpd/config/model/limit.h"
#include "bgpd/config/print/canonical.h"
#include "bgpd/config/yaml/yaml_print.h"
#include "bgpd/config/yaml/yaml_schema.h"
#include "bgpd/config/yaml/yaml_tree.h"

#define INDENT	      2
#define NO_LINE_LIMIT (-1)

enum collection { NO_COLLECTION, LIST, MAPPING };

/* A level is the top-level mapping, or the inside of a block or of a set. */
struct level {
	enum collection kind;
	/* These are the YAML keys that have been printed in this mapping. */
	struct dict keys;
	/* These are the names of the blocks printed so far under `key`. */
	struct dict names;
	/* `key` is the key whose value is being printed, or is empty. */
	char key[YAML_KEY_SIZE];
	/*
	 * This says whether a list or a mapping is open as the value of `key`.
	 */
	enum collection value;
	/* A key has come up again, so further keys go in a "more-KEY" list. */
	bool in_more;
};

struct scalar {
	struct buf text;
	bool quoted;
};

struct printer {
	yaml_emitter_t emitter;
	FILE *out;
	struct level levels[LIMIT_NESTING], *level;
	/*
	 * While `is_holding` is true, `held` is the first value of the current
	 * key, not yet printed. It begins a list if the next statement has the
	 * same key, and otherwise stands alone.
	 */
	struct scalar held;
	bool is_holding;
	/* `current` is the value of the statement that is being printed. */
	struct scalar current;
	/* `gap_due` asks for an empty line before the next key. */
	bool gap_due;
	struct buf scratch;
};

/* The stream keeps any write error, for the caller to find with ferror(). */
static int
write_out(void *out, unsigned char *bytes, size_t len)
{
	fwrite(bytes, 1, len, out);
	return 1;
}

/* `is_built` is the result of the libyaml call that initialized the event. */
static void
emit(struct printer *p, yaml_event_t *event, bool is_built)
{
	if (!is_built || !yaml_emitter_emit(&p->emitter, event))
		fatalx("cannot print YAML: %s",
		    p->emitter.problem ? p->emitter.problem : "out of memory");
}

static void
begin_collection(struct printer *p, enum collection kind)
{
	yaml_event_t e;

	if (kind == LIST)
		emit(p, &e,
		    yaml_sequence_start_event_initialize(&e, NULL, NULL, true,
			YAML_BLOCK_SEQUENCE_STYLE));
	else
		emit(p, &e,
		    yaml_mapping_start_event_initialize(&e, NULL, NULL, true,
			YAML_BLOCK_MAPPING_STYLE));
}

static void
end_collection(struct printer *p, enum collection kind)
{
	yaml_event_t e;

	if (kind == LIST)
		emit(p, &e, yaml_sequence_end_event_initialize(&e));
	else if (kind == MAPPING)
		emit(p, &e, yaml_mapping_end_event_initialize(&e));
}

static void
emit_text(struct printer *p, const char *text, bool quoted)
{
	struct buf *utf8 = &p->scratch;
	yaml_event_t e;

	utf8->len = 0;
	for (struct cursor c = cursor_on(text_span(text)); c.left > 0;)
		yaml_tree_encode_char(utf8, &c);
	buf_string(utf8);
	emit(p, &e,
	    yaml_scalar_event_initialize(&e, NULL, NULL, utf8->data,
		(int)utf8->len, true, true,
		quoted ? YAML_DOUBLE_QUOTED_SCALAR_STYLE :
			 YAML_PLAIN_SCALAR_STYLE));
}

static void
emit_scalar(struct printer *p, struct scalar *s)
{
	emit_text(p, buf_string(&s->text), s->quoted);
}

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

/*
 * Could a YAML reader take this for a float, a date, or a number in base 2, 8,
 * 16 or 60?
 */
static bool
looks_numeric(const char *text)
{
	return isdigit((unsigned char)*text) &&
	    text[strspn(text, "0123456789abcdefABCDEFox_.:+-")] == '\0' &&
	    strchr(text, '.') == strrchr(text, '.') && !strstr(text, "::");
}

/*
 * Appends the string that lexer_quote() quoted, and returns what follows the
 * closing quote.
 */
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

/*
 * Appends words in bgpd.conf syntax, without the quotes that they do not need.
 */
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

/*
 * Makes `current` from a value in the syntax of bgpd.conf. `verdict` is the
 * first word of a rule, or NULL. `is_text` says that the value is one string,
 * which must stay a string even if it is all digits. The quotes are chosen here
 * because the emitter does not know what a reader takes for a number or a
 * boolean.
 */
static void
set_current(struct printer *p, const char *verdict, const char *value,
    bool is_text)
{
	struct buf *out = &p->current.text;
	const char *text;
	bool is_integer;

	out->len = 0;
	if (verdict != NULL)
		buf_printf(out, "%s ", verdict);
	if (is_text && *value == '"')
		unquote(out, value);
	else
		put_words(out, value);
	text = buf_string(out);
	is_integer = !is_text && *text != '\0' &&
	    text[strspn(text, "0123456789")] == '\0';
	p->current.quoted = !is_integer &&
	    (!can_be_plain(text) || looks_numeric(text));
}

static void
set_scalar(struct scalar *s, const char *text, bool quoted)
{
	s->text.len = 0;
	put_span(&s->text, text_span(text));
	s->quoted = quoted;
}

/* Completes the value of the level's current key, if there is such a key. */
static void
end_key(struct printer *p)
{
	struct level *l = p->level;

	if (p->is_holding)
		emit_scalar(p, &p->held);
	end_collection(p, l->value);
	if (l->in_more && l->key[0] != '\0')
		end_collection(p, MAPPING);
	p->is_holding = false;
	l->value = NO_COLLECTION;
	l->key[0] = '\0';
	dict_free(&l->names);
}

/*
 * Ends the value of the current YAML key, and then any open "more-KEY" list,
 * which holds the keys from the first repeated one on.
 */
static void
end_keys(struct printer *p)
{
	end_key(p);
	if (p->level->in_more)
		end_collection(p, LIST);
	p->level->in_more = false;
}

/*
 * The emitter has no event for an empty line. It ends a line only when it
 * begins the next one, so a newline that is written in between leaves an empty
 * line.
 */
static void
print_gap(struct printer *p)
{
	yaml_emitter_flush(&p->emitter);
	fputc('\n', p->out);
	p->gap_due = false;
}

/*
 * Prints a YAML key and returns true. Returns false, and prints nothing, if
 * that key's value is still being printed.
 */
static bool
begin_key(struct printer *p, const char *keyword, const char *suffix)
{
	char key[YAML_KEY_SIZE], more[sizeof(YAML_MORE) + YAML_KEY_SIZE];
	struct level *l = p->level;

	snprintf(key, sizeof(key), "%s%s", keyword, suffix);
	if (strcmp(key, l->key) == 0)
		return false;
	end_key(p);
	if (p->gap_due)
		print_gap(p);
	strlcpy(l->key, key, sizeof(l->key));
	if (dict_find(&l->keys, key) == NULL) {
		dict_add(&l->keys, key, 0, (struct src_pos){ 0 });
	} else if (!l->in_more) {
		snprintf(more, sizeof(more), YAML_MORE "%s", key);
		emit_text(p, more, false);
		begin_collection(p, LIST);
		l->in_more = true;
	}
	if (l->in_more)
		begin_collection(p, MAPPING);
	emit_text(p, key, false);
	return true;
}

/* Opens a collection as the value of the current key. */
static void
begin_value(struct printer *p, enum collection kind)
{
	begin_collection(p, kind);
	p->level->value = kind;
}

/*
 * Prints the statement's value, `p->current`, under `key`. The key gets a list
 * even if it has only one value.
 */
static void
print_listed(struct printer *p, const char *key)
{
	if (begin_key(p, key, ""))
		begin_value(p, LIST);
	emit_scalar(p, &p->current);
}

/*
 * Prints the statement's value, `p->current`, under `key`. The key gets a list
 * only if the next statement has the same key.
 */
static void
print_keyed(struct printer *p, const char *key)
{
	if (begin_key(p, key, "")) {
		set_scalar(&p->held, buf_string(&p->current.text),
		    p->current.quoted);
		p->is_holding = true;
		return;
	}
	if (p->is_holding) {
		begin_value(p, LIST);
		emit_scalar(p, &p->held);
		p->is_holding = false;
	}
	emit_scalar(p, &p->current);
}

static void
print_statement(void *arg, const char *keyword, const char *value)
{
	static const char *const verdicts[] = { "allow", "deny", "match",
		NULL };
	enum shape shape = yaml_schema_shape(keyword);
	struct printer *p = arg;

	if (yaml_key_in(keyword, verdicts)) {
		set_current(p, keyword, value, false);
		print_listed(p, "rules");
		return;
	}
	if (*value == '\0' || strcmp(value, "yes") == 0)
		set_scalar(&p->current, "true", false);
	else if (strcmp(value, "no") == 0)
		set_scalar(&p->current, "false", false);
	else
		set_current(p, NULL, value,
		    shape == SHAPE_TEXT || shape == SHAPE_REASON);
	if (strcmp(keyword, "network") == 0)
		print_listed(p, "networks");
	else
		print_keyed(p, keyword);
}

/*
 * A named block goes into a mapping by name, under the plural of its keyword. A
 * set without a name, such as roa-set, is the value of the keyword itself.
 */
static void
print_open(void *arg, const char *keyword, const char *value)
{
	enum shape shape = yaml_schema_shape(keyword);
	struct printer *p = arg;

	if (shape == SHAPE_SET && *value == '\0') {
		end_key(p);
		begin_key(p, keyword, "");
	} else {
		/*
		 * A name can repeat, which a YAML mapping forbids: a group can
		 * come twice, and two RPKI caches can share an address.
		 */
		if (dict_find(&p->level->names, value) != NULL)
			end_key(p);
		if (begin_key(p, keyword, "s"))
			begin_value(p, MAPPING);
		dict_add(&p->level->names, value, 0, (struct src_pos){ 0 });
		set_current(p, NULL, value,
		    shape == SHAPE_SET || shape == SHAPE_GROUP);
		emit_scalar(p, &p->current);
	}
	*++p->level = (struct level){ .kind = shape == SHAPE_SET ? LIST :
								   MAPPING };
	begin_collection(p, p->level->kind);
}

static void
print_member(void *arg, const char *value)
{
	struct printer *p = arg;

	set_current(p, NULL, value, false);
	emit_scalar(p, &p->current);
}

static void
end_level(struct printer *p)
{
	end_keys(p);
	end_collection(p, p->level->kind);
	dict_free(&p->level->keys);
}

static void
print_close(void *arg)
{
	struct printer *p = arg;

	end_level(p);
	p->level--;
}

static void
print_section(void *arg)
{
	struct printer *p = arg;

	end_keys(p);
	p->gap_due = true;
}

static void
begin_document(struct printer *p)
{
	yaml_event_t e;

	if (!yaml_emitter_initialize(&p->emitter))
		fatalx("cannot print YAML: out of memory");
	yaml_emitter_set_output(&p->emitter, write_out, p->out);
	yaml_emitter_set_indent(&p->emitter, INDENT);
	yaml_emitter_set_width(&p->emitter, NO_LINE_LIMIT);
	yaml_emitter_set_unicode(&p->emitter, true);
	emit(p, &e, yaml_stream_start_event_initialize(&e, YAML_UTF8_ENCODING));
	emit(p, &e,
	    yaml_document_start_event_initialize(&e, NULL, NULL, NULL, true));
	p->level->kind = MAPPING;
	begin_collection(p, MAPPING);
}

static void
end_document(struct printer *p)
{
	yaml_event_t e;

	end_level(p);
	emit(p, &e, yaml_document_end_event_initialize(&e, true));
	emit(p, &e, yaml_stream_end_event_initialize(&e));
	yaml_emitter_delete(&p->emitter);
}

void
yaml_print(const struct config *c, FILE *out)
{
	static const struct canonical_ops ops = { print_statement, print_open,
		print_member, print_close, print_section };
	struct printer p = { .out = out, .level = p.levels };

	begin_document(&p);
	canonical_walk(c, &ops, &p);
	end_document(&p);
	buf_free(&p.held.text);
	buf_free(&p.current.text);
	buf_free(&p.scratch);
}
