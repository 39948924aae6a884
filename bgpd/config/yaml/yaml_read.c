/*
 * YAML has no grammar of its own here. The keys that lead to a value are the
 * keywords of a statement, so `announce: { refresh: no }` is handed to the
 * lexer as "announce refresh no", with the line that it came from. The tables
 * that read bgpd.conf then judge it, and report its errors.
 */
#include <strings.h>

#include "bgpd/config/lex/encoding.h"
#include "bgpd/config/grammar/option.h"
#include "bgpd/config/yaml/yaml_schema.h"
#include "bgpd/config/yaml/yaml_to_conf.h"

/* The keys so far, as a statement's first words. */
struct lead {
	char words[YAML_KEY_SIZE];
	enum shape shape;
};

static void read_body(struct speller *, const struct node *);
static void read_pair(struct speller *, const char *outer, const struct pair *);

static const char *
text_of(struct speller *s, const struct node *n)
{
	return yaml_tree_text(&s->tree, n);
}

static const struct pair *
find(const struct pairs *pairs, bool (*fits)(const char *key))
{
	VEC_FOREACH(p, &pairs->all)
		if (fits(p->key))
			return p;
	return NULL;
}

static bool
is_head(const char *key)
{
	static const char *const heads[] = { "name", "address", "prefix",
		NULL };

	return yaml_among(key, heads);
}

static bool
is_name(const char *key)
{
	return yaml_compare(key, "name") == 0;
}

static bool
is_in_phrase(const char *key)
{
	return yaml_is_subject(key) || yaml_shape(key) == SHAPE_ACTIONS;
}

static bool
has_key(struct speller *s, const struct node *n, bool (*fits)(const char *))
{
	struct pairs pairs = { 0 };
	bool found;

	if (n->kind == NODE_MAP)
		pairs = yaml_tree_pairs(&s->tree, n, false);
	found = find(&pairs, fits) != NULL;
	VEC_FREE(&pairs.all);
	return found;
}

static void
start(struct speller *s, const struct lead *lead, uint32_t line)
{
	spell_from(s, line);
	spell_words(s, yaml_spelling(lead->words));
}

static void
read_scalar(struct speller *s, const struct lead *lead, const struct node *n)
{
	const char *text = text_of(s, n);
	bool is_text = lead->shape == SHAPE_TEXT ||
	    (lead->shape == SHAPE_REASON && n->quoted);

	start(s, lead, n->line);
	if (!is_text && yaml_is_true(text))
		put8(&s->out->text, ANSWER_TRUE);
	else if (!is_text && yaml_is_false(text))
		put8(&s->out->text, ANSWER_FALSE);
	else if (is_text ||
	    (lead->shape == SHAPE_REASON && n->kind != NODE_NULL))
		spell_text(s, n);
	else
		spell_value(s, n);
	spell_end(s);
}

static void
read_statements(struct speller *s, const struct lead *lead,
    const struct node *n)
{
	struct pairs pairs;

	if (s->tree.sources->stopped)
		return;
	if (n->kind <= NODE_SCALAR) {
		read_scalar(s, lead, n);
	} else if (n->inside == 0 && lead->shape == SHAPE_WORDS) {
		yaml_tree_error(&s->tree, n->line,
		    "\"%s\" is empty: give it a value, or leave it out",
		    lead->words);
	} else if (n->kind == NODE_LIST) {
		NODE_FOREACH(item, n)
			read_statements(s, lead, node_resolve(item));
	} else if (has_key(s, n, is_in_phrase)) {
		start(s, lead, n->line);
		spell_value(s, n);
		spell_end(s);
	} else {
		pairs = yaml_tree_pairs(&s->tree, n,
		    lead->shape != SHAPE_PHRASE);
		VEC_FOREACH(p, &pairs.all) {
			if (lead->shape != SHAPE_PHRASE) {
				read_pair(s, lead->words, p);
				continue;
			}
			start(s, lead, p->line);
			spell_attribute(s, p);
			spell_end(s);
		}
		VEC_FREE(&pairs.all);
	}
}

/* One to a line. A list within the list, as from an alias, is spliced in. */
static void
read_members(struct speller *s, const struct node *n)
{
	if (n->kind == NODE_LIST) {
		NODE_FOREACH(item, n)
			read_members(s, node_resolve(item));
	} else {
		spell_value(s, n);
		spell_end(s);
	}
}

static bool
is_members(const char *key)
{
	static const char *const keys[] = { "members", "prefixes", "items",
		"entries", "asns", NULL };

	return yaml_among(key, keys);
}

/* What is between a block's braces. `head` is the key that was its name. */
static void
read_inside(struct speller *s, const struct lead *lead, const struct node *n,
    const char *head)
{
	struct pairs pairs = { 0 };

	spell_raw(s, "{");
	spell_end(s);
	if (n->kind == NODE_MAP)
		pairs = yaml_tree_pairs(&s->tree, n, true);
	else if (lead->shape == SHAPE_SET)
		read_members(s, n);
	else
		read_body(s, n);
	VEC_FOREACH(p, &pairs.all) {
		if (p->key == head)
			continue;
		if (lead->shape != SHAPE_SET)
			read_pair(s, NULL, p);
		else if (is_members(p->key))
			read_members(s, p->value);
		else
			yaml_tree_error(&s->tree, p->line,
			    "expected \"members\", found \"%.64s\"", p->key);
	}
	VEC_FREE(&pairs.all);
	spell_raw(s, "}");
	spell_end(s);
}

static void
read_block(struct speller *s, const struct lead *lead, const char *name,
    uint32_t line, const struct node *body, const char *head)
{
	start(s, lead, line);
	if (lead->shape == SHAPE_BLOCK || *name == '\0')
		spell_words(s, name);
	else
		spell_quoted(s, name);
	read_inside(s, lead, body, head);
}

/* A mapping by name, one that has its name in it, a name, or a list of such. */
static void
read_blocks(struct speller *s, const struct lead *lead, const struct node *n)
{
	static const struct node empty = { NODE_LIST, .inside = 0 };
	const struct pair *head;
	struct pairs pairs;

	if (n->kind == NODE_SCALAR)
		read_block(s, lead, text_of(s, n), n->line, &empty, NULL);
	if (n->kind == NODE_LIST)
		NODE_FOREACH(item, n)
			read_blocks(s, lead, node_resolve(item));
	if (n->kind != NODE_MAP)
		return;
	pairs = yaml_tree_pairs(&s->tree, n, false);
	head = find(&pairs, is_head);
	if (head != NULL && head->value->kind == NODE_SCALAR)
		read_block(s, lead, text_of(s, head->value), head->line, n,
		    head->key);
	else
		VEC_FOREACH(p, &pairs.all)
			if (p->value->kind == NODE_SCALAR &&
			    lead->shape != SHAPE_SET)
				yaml_tree_error(&s->tree, p->line,
				    "expected a %s's name or address as a key, or under \"name\" or \"address\", found \"%.64s\"",
				    lead->words, p->key);
			else
				read_block(s, lead, p->key, p->line, p->value,
				    NULL);
	VEC_FREE(&pairs.all);
}

/* A set without a name, such as roa-set, is the list of its members. */
static bool
is_nameless(struct speller *s, const struct node *n, bool plural)
{
	return !plural && n->kind != NODE_MAP &&
	    (n->kind != NODE_LIST || n->inside == 0 ||
		!has_key(s, node_resolve(n + 1), is_name));
}

static bool
is_verdict(const char *key)
{
	static const char *const verdicts[] = { "allow", "deny", "match",
		NULL };

	return yaml_among(key, verdicts);
}

static void
read_rule(struct speller *s, const struct node *map)
{
	struct pairs pairs = yaml_tree_pairs(&s->tree, map, true);
	const struct pair *first = pairs.all.items;

	if (pairs.all.count == 1 && yaml_compare(first->key, "include") == 0) {
		read_pair(s, NULL, first);
	} else if (pairs.all.count > 0 &&
	    (is_verdict(first->key) ||
		(yaml_compare(first->key, "action") == 0 &&
		    is_verdict(text_of(s, first->value))))) {
		spell_from(s, map->line);
		VEC_FOREACH(p, &pairs.all)
			if (p == first && !is_verdict(p->key))
				spell_raw(s, text_of(s, p->value));
			else
				spell_attribute(s, p);
		spell_end(s);
	} else {
		yaml_tree_error(&s->tree, map->line,
		    "a rule needs \"action\": allow, deny or match");
	}
	VEC_FREE(&pairs.all);
}

static void
read_rules(struct speller *s, const struct node *n, bool is_item)
{
	if (n->kind == NODE_LIST) {
		NODE_FOREACH(item, n)
			read_rules(s, node_resolve(item), true);
	} else if (n->kind == NODE_MAP && is_item) {
		read_rule(s, n);
	} else if (n->kind == NODE_MAP) {
		spell_expected(s, n,
		    "a list of rules, since their order counts");
	} else if (n->kind == NODE_SCALAR && !is_item) {
		spell_lines(s, n);
	} else {
		spell_value(s, n);
		spell_end(s);
	}
}

/* The value is quoted, so macros within it wait for its use, in any order. */
static void
read_macro(struct speller *s, const struct pair *p)
{
	struct translation value = { 0 }, *out = s->out;

	s->out = &value;
	s->line = p->line;
	spell_value(s, p->value);
	s->out = out;
	for (size_t i = 1; i < value.text.len; i++)
		if (value.text.data[i] == '\n')
			memset(value.text.data + i - 1, ' ', 2);
	s->line = p->line;
	spell_quoted(s, p->key);
	spell_raw(s, "=");
	if (value.text.len > 0) {
		value.text.len--;
		spell_quoted(s, buf_string(&value.text));
	}
	spell_end(s);
	buf_free(&value.text);
	VEC_FREE(&value.origins);
}

static void
read_macros(struct speller *s, const struct node *n)
{
	struct pairs pairs = { 0 };

	if (n->kind == NODE_MAP)
		pairs = yaml_tree_pairs(&s->tree, n, false);
	else if (n->kind != NODE_NULL)
		spell_expected(s, n, "a mapping of macros");
	VEC_FOREACH(p, &pairs.all)
		read_macro(s, p);
	VEC_FREE(&pairs.all);
}

/* "neighbors" is "neighbor", several times. An unknown plural is of blocks. */
static bool
make_singular(struct lead *lead, const struct node *value)
{
	size_t len = strlen(lead->words);
	struct lead one = *lead;

	if (lead->shape != SHAPE_WORDS || len < 4 ||
	    strcasecmp(lead->words + len - 1, "s") != 0 ||
	    strchr("aAsS", lead->words[len - 2]) || option_exists(lead->words))
		return false;
	one.words[len - 1 - !strcasecmp(lead->words + len - 4, "sses")] = '\0';
	one.shape = yaml_shape(one.words);
	if (one.shape == SHAPE_WORDS && value->kind <= NODE_SCALAR)
		return false;
	if (one.shape == SHAPE_WORDS && value->kind == NODE_MAP &&
	    value->inside > 0)
		one.shape = SHAPE_BLOCK;
	*lead = one;
	return true;
}

static void
read_pair(struct speller *s, const char *outer, const struct pair *p)
{
	const struct node *n = p->value;
	struct lead lead;
	bool plural;

	if (snprintf(lead.words, sizeof(lead.words), "%s%s%s",
		outer ? outer : "", outer ? " " : "",
		p->key) >= (int)sizeof(lead.words) ||
	    *p->key == '\0') {
		yaml_tree_error(&s->tree, p->line,
		    "expected a keyword, found \"%.64s\"", p->key);
		return;
	}
	lead.shape = yaml_shape(lead.words);
	plural = outer == NULL && make_singular(&lead, n);
	if (plural && n->kind == NODE_NULL)
		return;
	switch (lead.shape) {
	case SHAPE_SET:
		if (is_nameless(s, n, plural))
			read_block(s, &lead, "", p->line, n, NULL);
		else
			read_blocks(s, &lead, n);
		break;
	case SHAPE_BLOCK:
	case SHAPE_GROUP:
		read_blocks(s, &lead, n);
		break;
	case SHAPE_ACTIONS:
		start(s, &lead, p->line);
		spell_list(s, n);
		spell_end(s);
		break;
	case SHAPE_RULES:
		read_rules(s, n, false);
		break;
	case SHAPE_MACROS:
		read_macros(s, n);
		break;
	case SHAPE_MORE:
		read_body(s, n);
		break;
	case SHAPE_ANCHORS:
		break;
	default:
		read_statements(s, &lead, n);
	}
}

static void
read_body(struct speller *s, const struct node *n)
{
	struct pairs pairs = { 0 };

	if (n->kind == NODE_MAP)
		pairs = yaml_tree_pairs(&s->tree, n, true);
	else if (n->kind == NODE_SCALAR)
		spell_expected(s, n, "\"key: value\"");
	else if (n->kind == NODE_LIST)
		NODE_FOREACH(item, n)
			read_body(s, node_resolve(item));
	VEC_FOREACH(p, &pairs.all)
		read_pair(s, NULL, p);
	VEC_FREE(&pairs.all);
}

bool
yaml_is_named(const char *path)
{
	const char *dot = strrchr(path, '.');

	return dot != NULL &&
	    (strcasecmp(dot, ".yaml") == 0 || strcasecmp(dot, ".yml") == 0);
}

struct translation *
yaml_read(struct sources *sources, const struct source *file)
{
	struct speller s = { { .sources = sources, .file = file },
		xcalloc(1, sizeof(*s.out)), 1 };

	if (!yaml_tree_parse(&s.tree))
		sources->stopped = true;
	for (size_t i = 0; !sources->stopped && i < s.tree.nodes.count;) {
		const struct node *document = &s.tree.nodes.items[i];

		read_body(&s, node_resolve(document));
		i += node_after(document) - document;
	}
	spell_end(&s);
	encoding_tidy(&s.out->text);
	yaml_tree_free(&s.tree);
	return s.out;
}

void
yaml_read_free(struct translation *t)
{
	if (t != NULL) {
		buf_free(&t->text);
		VEC_FREE(&t->origins);
		free(t);
	}
}
