/*
 * YAML has no grammar of its own here. The keys that lead to a value are the
 * keywords of a statement, so `announce: { refresh: no }` is handed to the
 * lexer as "announce refresh no", with the line that it came from. The parser
 * of bgpd.conf then checks the statement and reports its errors.
 *
 * This file finds the statements and the blocks, and yaml_to_conf.c writes the
 * words of each.
 */
#include <strings.h>

#include "bgpd/config/grammar/option.h"
#include "bgpd/config/lex/encoding.h"
#include "bgpd/config/yaml/yaml_read.h"
#include "bgpd/config/yaml/yaml_schema.h"
#include "bgpd/config/yaml/yaml_to_conf.h"

/*
 * These are the keys that lead to a value, joined as a statement's first words.
 */
struct key_path {
	char words[YAML_KEY_SIZE];
	enum shape shape;
};

static void read_body(struct translator *, const struct node *);
static void read_pair(struct translator *, const char *outer,
    const struct pair *);

static const char *
text_of(struct translator *tr, const struct node *n)
{
	return yaml_tree_text(&tr->tree, n);
}

static const struct pair *
find(const struct pairs *pairs, bool (*fits)(const char *key))
{
	VEC_FOREACH(p, &pairs->all)
		if (fits(p->key))
			return p;
	return NULL;
}

/* Does the key give the name or the address of its block? */
static bool
is_head(const char *key)
{
	static const char *const heads[] = { "name", "address", "prefix",
		NULL };

	return yaml_key_in(key, heads);
}

static bool
is_name(const char *key)
{
	return yaml_key_compare(key, "name") == 0;
}

/*
 * Does the key show that its mapping is a single statement, and not one
 * statement for each key?
 */
static bool
is_in_phrase(const char *key)
{
	return yaml_schema_is_first_value(key) ||
	    yaml_schema_shape(key) == SHAPE_ACTIONS;
}

static bool
has_key(struct translator *tr, const struct node *n, bool (*fits)(const char *))
{
	struct pairs pairs = { 0 };
	bool found;

	if (n->kind == NODE_MAP)
		pairs = yaml_tree_pairs(&tr->tree, n, false);
	found = find(&pairs, fits) != NULL;
	VEC_FREE(&pairs.all);
	return found;
}

static void
start(struct translator *tr, const struct key_path *keys, uint32_t line)
{
	yaml_to_conf_at_line(tr, line);
	yaml_to_conf_words(tr, yaml_schema_keyword(keys->words));
}

static void
read_scalar(struct translator *tr, const struct key_path *keys,
    const struct node *n)
{
	const char *text = text_of(tr, n);
	bool is_text = keys->shape == SHAPE_TEXT ||
	    (keys->shape == SHAPE_REASON && n->quoted);

	start(tr, keys, n->line);
	if (!is_text && yaml_is_true(text))
		put8(&tr->out->text, YAML_BOOL_TRUE);
	else if (!is_text && yaml_is_false(text))
		put8(&tr->out->text, YAML_BOOL_FALSE);
	else if (is_text ||
	    (keys->shape == SHAPE_REASON && n->kind != NODE_NULL))
		yaml_to_conf_text(tr, n);
	else
		yaml_to_conf_value(tr, n);
	yaml_to_conf_end_statement(tr);
}

static void
read_statements(struct translator *tr, const struct key_path *keys,
    const struct node *n)
{
	struct pairs pairs;

	if (tr->tree.sources->stopped)
		return;
	if (n->kind <= NODE_SCALAR) {
		read_scalar(tr, keys, n);
	} else if (n->inside == 0 && keys->shape == SHAPE_WORDS) {
		yaml_tree_error(&tr->tree, n->line,
		    "\"%s\" is empty: give it a value, or leave it out",
		    keys->words);
	} else if (n->kind == NODE_LIST) {
		NODE_FOREACH(item, n)
			read_statements(tr, keys, node_resolve(item));
	} else if (has_key(tr, n, is_in_phrase)) {
		start(tr, keys, n->line);
		yaml_to_conf_value(tr, n);
		yaml_to_conf_end_statement(tr);
	} else {
		pairs = yaml_tree_pairs(&tr->tree, n,
		    keys->shape != SHAPE_PHRASE);
		VEC_FOREACH(p, &pairs.all) {
			if (keys->shape != SHAPE_PHRASE) {
				read_pair(tr, keys->words, p);
				continue;
			}
			start(tr, keys, p->line);
			yaml_to_conf_attribute(tr, p);
			yaml_to_conf_end_statement(tr);
		}
		VEC_FREE(&pairs.all);
	}
}

/*
 * Writes the members of a set, one to a line. A list within the list, as from
 * an alias, is flattened.
 */
static void
read_members(struct translator *tr, const struct node *n)
{
	if (n->kind == NODE_LIST) {
		NODE_FOREACH(item, n)
			read_members(tr, node_resolve(item));
	} else {
		yaml_to_conf_value(tr, n);
		yaml_to_conf_end_statement(tr);
	}
}

static bool
is_members(const char *key)
{
	static const char *const keys[] = { "members", "prefixes", "items",
		"entries", "asns", NULL };

	return yaml_key_in(key, keys);
}

/*
 * Writes a block's braces and body. `head` is the key that gave the block its
 * name, which is skipped here, or NULL.
 */
static void
read_inside(struct translator *tr, const struct key_path *keys,
    const struct node *n, const char *head)
{
	struct pairs pairs = { 0 };

	yaml_to_conf_raw(tr, "{");
	yaml_to_conf_end_statement(tr);
	if (n->kind == NODE_MAP)
		pairs = yaml_tree_pairs(&tr->tree, n, true);
	else if (keys->shape == SHAPE_SET)
		read_members(tr, n);
	else
		read_body(tr, n);
	VEC_FOREACH(p, &pairs.all) {
		if (p->key == head)
			continue;
		if (keys->shape != SHAPE_SET)
			read_pair(tr, NULL, p);
		else if (is_members(p->key))
			read_members(tr, p->value);
		else
			yaml_tree_error(&tr->tree, p->line,
			    "expected \"members\", found \"%.64s\"", p->key);
	}
	VEC_FREE(&pairs.all);
	yaml_to_conf_raw(tr, "}");
	yaml_to_conf_end_statement(tr);
}

static void
read_block(struct translator *tr, const struct key_path *keys, const char *name,
    uint32_t line, const struct node *body, const char *head)
{
	start(tr, keys, line);
	if (keys->shape == SHAPE_BLOCK || *name == '\0')
		yaml_to_conf_words(tr, name);
	else
		yaml_to_conf_quoted(tr, name);
	read_inside(tr, keys, body, head);
}

/*
 * Writes the blocks under a key such as "neighbors". The node is a mapping from
 * names to bodies, a body with its name among its keys, a name alone, or a list
 * of any of those.
 */
static void
read_blocks(struct translator *tr, const struct key_path *keys,
    const struct node *n)
{
	static const struct node empty = { NODE_LIST, .inside = 0 };
	const struct pair *head;
	struct pairs pairs;

	if (n->kind == NODE_SCALAR)
		read_block(tr, keys, text_of(tr, n), n->line, &empty, NULL);
	if (n->kind == NODE_LIST)
		NODE_FOREACH(item, n)
			read_blocks(tr, keys, node_resolve(item));
	if (n->kind != NODE_MAP)
		return;
	pairs = yaml_tree_pairs(&tr->tree, n, false);
	head = find(&pairs, is_head);
	if (head != NULL && head->value->kind == NODE_SCALAR)
		read_block(tr, keys, text_of(tr, head->value), head->line, n,
		    head->key);
	else
		VEC_FOREACH(p, &pairs.all)
			if (p->value->kind == NODE_SCALAR &&
			    keys->shape != SHAPE_SET)
				yaml_tree_error(&tr->tree, p->line,
				    "expected a %s's name or address as a key, or under \"name\" or \"address\", found \"%.64s\"",
				    keys->words, p->key);
			else
				read_block(tr, keys, p->key, p->line, p->value,
				    NULL);
	VEC_FREE(&pairs.all);
}

/* Is the node the members of a set that has no name, such as `roa-set`? */
static bool
is_nameless(struct translator *tr, const struct node *n, bool plural)
{
	return !plural && n->kind != NODE_MAP &&
	    (n->kind != NODE_LIST || n->inside == 0 ||
		!has_key(tr, node_resolve(n + 1), is_name));
}

static bool
is_verdict(const char *key)
{
	static const char *const verdicts[] = { "allow", "deny", "match",
		NULL };

	return yaml_key_in(key, verdicts);
}

static void
read_rule(struct translator *tr, const struct node *map)
{
	struct pairs pairs = yaml_tree_pairs(&tr->tree, map, true);
	const struct pair *first = pairs.all.items;

	if (pairs.all.count == 1 &&
	    yaml_key_compare(first->key, "include") == 0) {
		read_pair(tr, NULL, first);
	} else if (pairs.all.count > 0 &&
	    (is_verdict(first->key) ||
		(yaml_key_compare(first->key, "action") == 0 &&
		    is_verdict(text_of(tr, first->value))))) {
		yaml_to_conf_at_line(tr, map->line);
		VEC_FOREACH(p, &pairs.all)
			if (p == first && !is_verdict(p->key))
				yaml_to_conf_raw(tr, text_of(tr, p->value));
			else
				yaml_to_conf_attribute(tr, p);
		yaml_to_conf_end_statement(tr);
	} else {
		yaml_tree_error(&tr->tree, map->line,
		    "a rule needs \"action\": allow, deny or match");
	}
	VEC_FREE(&pairs.all);
}

static void
read_rules(struct translator *tr, const struct node *n, bool is_item)
{
	if (n->kind == NODE_LIST) {
		NODE_FOREACH(item, n)
			read_rules(tr, node_resolve(item), true);
	} else if (n->kind == NODE_MAP && is_item) {
		read_rule(tr, n);
	} else if (n->kind == NODE_MAP) {
		yaml_to_conf_expected(tr, n,
		    "a list of rules, since their order counts");
	} else if (n->kind == NODE_SCALAR && !is_item) {
		yaml_to_conf_lines(tr, n);
	} else {
		yaml_to_conf_value(tr, n);
		yaml_to_conf_end_statement(tr);
	}
}

/*
 * Writes a macro's definition. The value is quoted, so the macros within it are
 * expanded only where it is used, and can be defined in any order.
 */
static void
read_macro(struct translator *tr, const struct pair *p)
{
	struct translation value = { 0 }, *out = tr->out;

	tr->out = &value;
	tr->line = p->line;
	yaml_to_conf_value(tr, p->value);
	tr->out = out;
	for (size_t i = 1; i < value.text.len; i++)
		if (value.text.data[i] == '\n')
			memset(value.text.data + i - 1, ' ', 2);
	tr->line = p->line;
	yaml_to_conf_quoted(tr, p->key);
	yaml_to_conf_raw(tr, "=");
	if (value.text.len > 0) {
		value.text.len--;
		yaml_to_conf_quoted(tr, buf_string(&value.text));
	}
	yaml_to_conf_end_statement(tr);
	buf_free(&value.text);
	VEC_FREE(&value.origins);
}

static void
read_macros(struct translator *tr, const struct node *n)
{
	struct pairs pairs = { 0 };

	if (n->kind == NODE_MAP)
		pairs = yaml_tree_pairs(&tr->tree, n, false);
	else if (n->kind != NODE_NULL)
		yaml_to_conf_expected(tr, n, "a mapping of macros");
	VEC_FOREACH(p, &pairs.all)
		read_macro(tr, p);
	VEC_FREE(&pairs.all);
}

/*
 * Turns a plural key such as "neighbors" into its keyword, and returns whether
 * it did. If the singular has no shape of its own and the value is a mapping
 * that is not empty, the key gets SHAPE_BLOCK.
 */
static bool
make_singular(struct key_path *keys, const struct node *value)
{
	size_t len = strlen(keys->words);
	struct key_path one = *keys;

	if (keys->shape != SHAPE_WORDS || len < 4 ||
	    strcasecmp(keys->words + len - 1, "s") != 0 ||
	    strchr("aAsS", keys->words[len - 2]) || option_exists(keys->words))
		return false;
	one.words[len - 1 - !strcasecmp(keys->words + len - 4, "sses")] = '\0';
	one.shape = yaml_schema_shape(one.words);
	if (one.shape == SHAPE_WORDS && value->kind <= NODE_SCALAR)
		return false;
	if (one.shape == SHAPE_WORDS && value->kind == NODE_MAP &&
	    value->inside > 0)
		one.shape = SHAPE_BLOCK;
	*keys = one;
	return true;
}

/*
 * Translates one key and its value. `outer` is the keys that lead to the pair
 * within its statement, or NULL.
 */
static void
read_pair(struct translator *tr, const char *outer, const struct pair *p)
{
	const struct node *n = p->value;
	struct key_path keys;
	bool plural;

	if (snprintf(keys.words, sizeof(keys.words), "%s%s%s",
		outer ? outer : "", outer ? " " : "",
		p->key) >= (int)sizeof(keys.words) ||
	    *p->key == '\0') {
		yaml_tree_error(&tr->tree, p->line,
		    "expected a keyword, found \"%.64s\"", p->key);
		return;
	}
	keys.shape = yaml_schema_shape(keys.words);
	plural = outer == NULL && make_singular(&keys, n);
	if (plural && n->kind == NODE_NULL)
		return;
	switch (keys.shape) {
	case SHAPE_SET:
		if (is_nameless(tr, n, plural))
			read_block(tr, &keys, "", p->line, n, NULL);
		else
			read_blocks(tr, &keys, n);
		break;
	case SHAPE_BLOCK:
	case SHAPE_GROUP:
		read_blocks(tr, &keys, n);
		break;
	case SHAPE_ACTIONS:
		start(tr, &keys, p->line);
		yaml_to_conf_list(tr, n);
		yaml_to_conf_end_statement(tr);
		break;
	case SHAPE_RULES:
		read_rules(tr, n, false);
		break;
	case SHAPE_MACROS:
		read_macros(tr, n);
		break;
	case SHAPE_MORE:
		read_body(tr, n);
		break;
	case SHAPE_ANCHORS:
		break;
	default:
		read_statements(tr, &keys, n);
	}
}

static void
read_body(struct translator *tr, const struct node *n)
{
	struct pairs pairs = { 0 };

	if (n->kind == NODE_MAP)
		pairs = yaml_tree_pairs(&tr->tree, n, true);
	else if (n->kind == NODE_SCALAR)
		yaml_to_conf_expected(tr, n, "\"key: value\"");
	else if (n->kind == NODE_LIST)
		NODE_FOREACH(item, n)
			read_body(tr, node_resolve(item));
	VEC_FOREACH(p, &pairs.all)
		read_pair(tr, NULL, p);
	VEC_FREE(&pairs.all);
}

static bool
is_yaml_file_name(const char *path)
{
	const char *dot = strrchr(path, '.');

	return dot != NULL &&
	    (strcasecmp(dot, ".yaml") == 0 || strcasecmp(dot, ".yml") == 0);
}

struct translation *
yaml_read(struct sources *sources, const struct source *file)
{
	struct translator tr = { { .sources = sources, .file = file },
		.line = 1 };

	if (!is_yaml_file_name(file->path))
		return NULL;
	tr.out = xcalloc(1, sizeof(*tr.out));
	if (!yaml_tree_parse(&tr.tree))
		sources->stopped = true;
	for (size_t i = 0; !sources->stopped && i < tr.tree.nodes.count;) {
		const struct node *document = &tr.tree.nodes.items[i];

		read_body(&tr, node_resolve(document));
		i += node_after(document) - document;
	}
	yaml_to_conf_end_statement(&tr);
	encoding_normalize(&tr.out->text);
	yaml_tree_free(&tr.tree);
	return tr.out;
}
