#include <yaml.h>

#include "common/text.h"
#include "bgpd/config/lex/dict.h"
#include "bgpd/config/lex/encoding.h"
#include "bgpd/config/lex/report.h"
#include "bgpd/config/yaml/yaml_schema.h"
#include "bgpd/config/yaml/yaml_tree.h"

/*
 * A node counts as this many bytes, plus its text, towards
 * LIMIT_YAML_ALIAS_BYTES.
 */
#define NODE_COST 8
/* yaml_tree_encode_char() appends at most this many bytes. */
#define WIDEST 16

/*
 * This is the depth and the size that a node would have if its aliases were
 * expanded.
 */
struct extent {
	uint32_t node;
	uint32_t height;
	size_t bytes;
};

struct builder {
	struct yaml_tree *tree;
	struct cursor unread;
	struct buf chunk;

	struct {
		struct extent extent;
		char *anchor;
	} open[LIMIT_YAML_NESTING];
	uint32_t depth;

	/* Each entry's value is an index into `anchors`. */
	struct dict anchor_names;
	VEC(struct extent) anchors;
	size_t aliased;
};

struct src_pos
yaml_tree_pos(const struct yaml_tree *t, uint32_t line)
{
	line = MIN(line, t->line_offsets.count);
	return (struct src_pos){ t->file, line,
		t->line_offsets.items[line - 1] };
}

bool
yaml_tree_error(struct yaml_tree *t, uint32_t line, const char *fmt, ...)
{
	va_list ap;

	va_start(ap, fmt);
	report_va(t->sources, SEVERITY_ERROR, yaml_tree_pos(t, line), fmt, ap);
	va_end(ap);
	return false;
}

const char *
yaml_tree_text(const struct yaml_tree *t, const struct node *n)
{
	return n->kind <= NODE_SCALAR ? (char *)t->texts.data + n->text : "";
}

void
yaml_tree_encode_char(struct buf *out, struct cursor *c)
{
	const uint8_t *from = c->at;
	int32_t point;

	if ((*from >= ' ' && *from <= '~') || *from == '\n' || *from == '\t')
		put8(out, get8(c));
	else if (yaml_allows(point = utf8_get(c)))
		encoding_put(out, point);
	else
		while (from < c->at)
			encoding_put(out, YAML_RAW_BYTES + *from++);
}

/*
 * Gives libyaml its input. libyaml refuses Latin-1 even in a comment, and ends
 * lines at U+2028, so such bytes are passed as YAML_RAW_BYTES.
 */
static int
feed(void *arg, unsigned char *to, size_t size, size_t *filled)
{
	struct builder *b = arg;
	struct cursor *c = &b->unread;

	b->chunk.len = 0;
	while (c->left > 0 && b->chunk.len + WIDEST <= size)
		yaml_tree_encode_char(&b->chunk, c);
	memcpy(to, buf_string(&b->chunk), *filled = b->chunk.len);
	return 1;
}

/* Appends a scalar's text and a NUL, and restores the bytes that feed() hid. */
static void
keep_text(struct buf *out, struct cursor c)
{
	while (c.left > 0) {
		const uint8_t *from = c.at;
		int32_t point = *from < 0x80 ? get8(&c) : utf8_get(&c);

		if (point >= YAML_RAW_BYTES)
			put8(out, point - YAML_RAW_BYTES);
		else
			put_bytes(out, from, c.at - from);
	}
	put8(out, '\0');
}

/*
 * Records a complete node's anchor, and adds its size to the enclosing node. An
 * anchor is known only from here on, so no node can contain an alias of itself.
 */
static void
finish(struct builder *b, struct extent e, const char *anchor)
{
	if (anchor != NULL) {
		struct dict_entry *old = dict_find(&b->anchor_names, anchor);
		uint32_t index = VEC_PUSH(&b->anchors, e);

		if (old != NULL)
			old->value = index;
		else
			dict_add(&b->anchor_names, anchor, index,
			    (struct src_pos){ 0 });
	}
	if (b->depth > 0) {
		struct extent *outer = &b->open[b->depth - 1].extent;

		outer->bytes += e.bytes;
		outer->height = MAX(outer->height, e.height + 1);
	}
}

static void
check_tag(struct builder *b, uint32_t line, const yaml_char_t *tag)
{
	static const char *const accepted[] = { YAML_STR_TAG, YAML_INT_TAG,
		YAML_BOOL_TAG, YAML_SEQ_TAG, YAML_MAP_TAG, "!", "!unsafe" };

	for (size_t i = 0; i < nitems(accepted); i++)
		if (tag == NULL || strcmp((const char *)tag, accepted[i]) == 0)
			return;
	yaml_tree_error(b->tree, line,
	    "the tag %.64s has no meaning here; put the value in quotes", tag);
}

static bool
add_scalar(struct builder *b, const yaml_event_t *e, uint32_t line)
{
	struct yaml_tree *t = b->tree;
	size_t len = e->data.scalar.length;
	struct node n = { NODE_SCALAR, !e->data.scalar.plain_implicit, line,
		.text = t->texts.len };
	const char *text;

	check_tag(b, line, e->data.scalar.tag);
	keep_text(&t->texts, cursor_over(e->data.scalar.value, len));
	text = yaml_tree_text(t, &n);
	if (n.text + strlen(text) + 1 < t->texts.len)
		yaml_tree_error(t, line, "a string cannot have a NUL");
	if (!n.quoted && yaml_is_null(text))
		n.kind = NODE_NULL;
	finish(b, (struct extent){ VEC_PUSH(&t->nodes, n), 0, len + NODE_COST },
	    (const char *)e->data.scalar.anchor);
	return true;
}

static bool
fits(struct builder *b, uint32_t height, uint32_t line)
{
	return b->depth + height <= LIMIT_YAML_NESTING ||
	    yaml_tree_error(b->tree, line,
		"lists and mappings nest more than %d deep",
		LIMIT_YAML_NESTING);
}

static bool
add_alias(struct builder *b, const char *name, uint32_t line)
{
	const struct dict_entry *entry = dict_find(&b->anchor_names, name);
	struct yaml_tree *t = b->tree;
	struct extent e;

	if (entry == NULL)
		return yaml_tree_error(t, line,
		    "no anchor &%.64s is complete before this alias", name);
	e = b->anchors.items[entry->value];
	if ((b->aliased += e.bytes) > LIMIT_YAML_ALIAS_BYTES)
		return yaml_tree_error(t, line,
		    "aliases expand to more than %lu MB",
		    LIMIT_YAML_ALIAS_BYTES >> 20);
	VEC_PUSH(&t->nodes,
	    (struct node){ NODE_ALIAS, .line = line,
		.back = t->nodes.count - e.node });
	finish(b, e, NULL);
	return fits(b, e.height, line);
}

static bool
begin(struct builder *b, struct node n, const yaml_char_t *anchor,
    const yaml_char_t *tag)
{
	if (!fits(b, 1, n.line))
		return false;
	check_tag(b, n.line, tag);
	b->open[b->depth].extent = (struct extent){
		VEC_PUSH(&b->tree->nodes, n), 1, NODE_COST
	};
	b->open[b->depth++].anchor = anchor ? xstrdup((char *)anchor) : NULL;
	return true;
}

static bool
end(struct builder *b)
{
	struct extent e = b->open[--b->depth].extent;

	b->tree->nodes.items[e.node].inside = b->tree->nodes.count - e.node - 1;
	finish(b, e, b->open[b->depth].anchor);
	free(b->open[b->depth].anchor);
	return true;
}

static bool
add_event(struct builder *b, const yaml_event_t *e)
{
	uint32_t line = e->start_mark.line + 1;

	switch (e->type) {
	case YAML_SCALAR_EVENT:
		return add_scalar(b, e, line);
	case YAML_ALIAS_EVENT:
		return add_alias(b, (const char *)e->data.alias.anchor, line);
	case YAML_SEQUENCE_START_EVENT:
		return begin(b, (struct node){ NODE_LIST, .line = line },
		    e->data.sequence_start.anchor, e->data.sequence_start.tag);
	case YAML_MAPPING_START_EVENT:
		return begin(b, (struct node){ NODE_MAP, .line = line },
		    e->data.mapping_start.anchor, e->data.mapping_start.tag);
	case YAML_SEQUENCE_END_EVENT:
	case YAML_MAPPING_END_EVENT:
		return end(b);
	default:
		return true;
	}
}

static bool
syntax_error(struct yaml_tree *t, const yaml_parser_t *p)
{
	uint32_t line = p->problem_mark.line + 1;
	const char *problem = p->problem ? p->problem : "out of memory";
	const char *start = (const char *)t->file->text.data +
	    yaml_tree_pos(t, line).offset;

	if (start[strspn(start, " ")] == '\t')
		return yaml_tree_error(t, line,
		    "YAML is indented with spaces, and this line has a tab");
	if (p->context == NULL)
		return yaml_tree_error(t, line, "bad YAML: %s", problem);
	return yaml_tree_error(t, line, "bad YAML: %s, %s from line %zu",
	    problem, p->context, p->context_mark.line + 1);
}

bool
yaml_tree_parse(struct yaml_tree *t)
{
	const struct buf *text = &t->file->text;
	struct builder b = { t, .unread = cursor_on(buf_span(text)) };
	bool ok = true, more = true;
	yaml_parser_t parser;
	yaml_event_t event;

	for (size_t i = 0; i < text->len; i++)
		if (i == 0 || text->data[i - 1] == '\n')
			VEC_PUSH(&t->line_offsets, i);
	if (!yaml_parser_initialize(&parser))
		return yaml_tree_error(t, 1, "out of memory");
	yaml_parser_set_input(&parser, feed, &b);
	while (ok && more) {
		ok = yaml_parser_parse(&parser, &event) ?
		    add_event(&b, &event) :
		    syntax_error(t, &parser);
		more = event.type != YAML_STREAM_END_EVENT;
		yaml_event_delete(&event);
	}
	yaml_parser_delete(&parser);
	while (b.depth > 0)
		end(&b);
	dict_free(&b.anchor_names);
	VEC_FREE(&b.anchors);
	buf_free(&b.chunk);
	return ok;
}

void
yaml_tree_free(struct yaml_tree *t)
{
	VEC_FREE(&t->nodes);
	VEC_FREE(&t->line_offsets);
	buf_free(&t->texts);
}

static void gather(struct yaml_tree *, struct pairs *, const struct node *);

static void
merge(struct yaml_tree *t, struct pairs *p, const struct node *n)
{
	if (n->kind == NODE_MAP)
		gather(t, p, n);
	else if (n->kind != NODE_LIST)
		yaml_tree_error(t, n->line, "expected a mapping to merge");
	else
		NODE_FOREACH(item, n)
			merge(t, p, node_resolve(item));
}

/*
 * Collects a mapping's pairs. Its own pairs come before those that it merges,
 * and so they win.
 */
static void
gather(struct yaml_tree *t, struct pairs *p, const struct node *map)
{
	const struct node *merged = NULL;

	for (const struct node *n = map + 1; n < node_after(map);
	     n = node_after(node_after(n))) {
		const struct node *key = node_resolve(n);
		const struct node *value = node_resolve(node_after(n));
		const char *text = yaml_tree_text(t, key);

		if (key->kind > NODE_SCALAR)
			yaml_tree_error(t, n->line,
			    "expected a word as a key, found a list or a mapping");
		else if (key->quoted || strcmp(text, "<<") != 0)
			VEC_PUSH(&p->all,
			    (struct pair){ text, value, n->line, 0,
				p->all.count, map });
		else if (merged != NULL)
			yaml_tree_error(t, n->line,
			    "\"<<\" is repeated; give it a list");
		else
			merged = value;
	}
	if (merged != NULL)
		merge(t, p, merged);
}

static int
by_order(const void *left, const void *right)
{
	const struct pair *a = left, *b = right;

	if (a->rank != b->rank)
		return a->rank < b->rank ? -1 : 1;
	return COMPARE(a->position, b->position);
}

static int
by_name(const void *left, const void *right)
{
	const struct pair *a = left, *b = right;
	int order = strcmp(a->key, b->key);

	return order != 0 ? order : by_order(a, b);
}

static int
by_keyword(const void *left, const void *right)
{
	const struct pair *a = left, *b = right;
	int order = yaml_key_compare(a->key, b->key);

	return order != 0 ? order : by_order(a, b);
}

struct pairs
yaml_tree_pairs(struct yaml_tree *t, const struct node *map, bool keywords)
{
	int (*compare)(const char *,
	    const char *) = keywords ? yaml_key_compare : strcmp;
	struct pairs p = { 0 };
	size_t kept = 0;

	gather(t, &p, map);
	if (p.all.count == 0)
		return p;
	qsort(p.all.items, p.all.count, sizeof(struct pair),
	    keywords ? by_keyword : by_name);
	VEC_FOREACH(next, &p.all) {
		const struct pair *last = &p.all.items[kept - (kept > 0)];

		if (kept == 0 || compare(last->key, next->key) != 0) {
			next->rank = keywords ? yaml_schema_rank(next->key) : 0;
			p.all.items[kept++] = *next;
		} else if (last->map == next->map &&
		    last->value != next->value) {
			yaml_tree_error(t, next->line,
			    "the key \"%.64s\" is repeated; the first is at line %u",
			    next->key, last->line);
		}
	}
	p.all.count = kept;
	qsort(p.all.items, kept, sizeof(struct pair), by_order);
	return p;
}
