#include "common/wire/family.h"
#include "bgpd/config/pattern.h"
#include "bgpd/config/pending.h"

struct inner_def {
	const char *name, *pattern;
};

/* clang-format off */
static const struct inner_def rtr_statements[] = {
	{ "descr",		"%name" },
	{ "local-address",	"%address" },
	{ "port",		"%1-65535" },
	{ "min-version",	"%0-2" },
	{ "tcp md5sig",		"%md5sig" },
	{ "ipsec",		"%ipsec" },
};

/* The first two are from when a VPN was called rdomain. */
static const struct inner_def vpn_statements[] = {
	{ "descr",		"%name" },
	{ "depend on",		"%interface" },
	{ "rd",			"%distinguisher" },
	{ "import-target",	"%target" },
	{ "export-target",	"%target" },
	{ "fib-update",		"yes | no" },
	{ "network",		"%network" },
};
/* clang-format on */

/* A statement whose keyword has been read. */
struct keeping {
	struct draft *draft;
	const struct option_def *def;
	struct pending_list *list;
	struct place place;
};

void
pending_note(struct draft *d, const char *name, struct place at)
{
	struct dict_entry *e = dict_find(&d->pending_uses, name);

	if (e == NULL)
		e = dict_add(&d->pending_uses, name, 0, at);
	e->value++;
}

void
pending_refuse(struct draft *d, struct place at, const char *what)
{
	struct buf text = { 0 };
	struct sources later = { .messages = &text };

	source_warn(&d->sources, at, "%s; bgpd will not run with this", what);
	if (d->refusals++ >= LIMIT_MESSAGES)
		return;
	source_error(&later, at, "%s", what);
	for (size_t i = 0; i < text.len; i++)
		VEC_PUSH(&d->config->refusals, (char)text.data[i]);
	source_free_all(&later);
	buf_free(&text);
}

static uint32_t
keep_text(struct config *c, const char *text)
{
	uint32_t offset = c->pending_text.count;

	do
		VEC_PUSH(&c->pending_text, *text);
	while (*text++ != '\0');
	return offset;
}

/* Reads a value, and keeps it unless it has an error. */
static bool
keep(const struct keeping *k, enum pending_shape shape, const char *keyword,
    const char *pattern)
{
	const struct option_def *o = k->def;
	struct config *c = k->draft->config;
	struct pending p = { .shape = shape };
	struct buf value = { 0 };
	bool ok = pattern_read(k->draft, pattern, &value);

	if (ok) {
		p.keyword = keep_text(c, keyword);
		p.value = keep_text(c, buf_string(&value));
		VEC_PUSH(&k->list->kept, (struct kept_pending){ o, 0, p });
	}
	if (ok && keyword == o->name &&
	    (o->text == NULL || strcmp(o->text, buf_string(&value)) != 0))
		pending_note(k->draft, o->label != NULL ? o->label : o->name,
		    k->place);
	buf_free(&value);
	return ok &&
	    reader_within(&k->draft->reader, k->list->kept.count - 1,
		k->list == &k->draft->pending ? LIMIT_PENDING :
						LIMIT_PENDING_INHERITED,
		"settings that are not supported yet");
}

static bool
statement_read(struct draft *d, const struct option_def *o, struct scope *scope,
    struct place at)
{
	struct keeping k = { d, o, &scope->pending, at };

	if (scope == &d->top && (o->flags & OPTION_TOP) != 0)
		k.list = &d->pending;
	return keep(&k, PENDING_STATEMENT, o->name, o->pattern);
}

const struct syntax syntax_pending = { .read_in = statement_read };

static bool
member_read(struct reader *r, void *arg)
{
	struct keeping *k = arg;

	k->place = r->lexer.place;
	return keep(k, PENDING_MEMBER, k->def->name, k->def->pattern);
}

static bool
set_read(struct draft *d, const struct option_def *o,
    struct scope *scope UNUSED, struct place at)
{
	struct keeping k = { d, o, &d->pending, at };

	if (!reader_at(&d->reader, TOKEN_OPEN))
		return reader_expected(&d->reader, "\"{\"");
	return read_list(&d->reader, member_read, &k);
}

const struct syntax syntax_pending_set = { .read_in = set_read };

static bool
inner_read(struct keeping *k, const struct inner_def *defs, size_t count)
{
	struct reader *r = &k->draft->reader;
	const struct inner_def *def;

	k->place = r->lexer.place;
	if ((def = accept_row(r, defs, count, sizeof(*defs))) == NULL)
		return reader_expected(r, NULL);
	return keep(k, PENDING_STATEMENT, def->name, def->pattern) &&
	    (draft_at_statement_end(k->draft, true) ||
		reader_expected(r, "the end of the line"));
}

static bool
block_read(struct keeping *k, const struct inner_def *defs, size_t count)
{
	struct reader *r = &k->draft->reader;
	struct place head = k->place;

	if (!keep(k, PENDING_OPEN, k->def->name, k->def->pattern))
		return false;
	if (accept_token(r, TOKEN_OPEN))
		while (!accept_token(r, TOKEN_CLOSE)) {
			int braces = r->lexer.braces;

			if (reader_at(r, TOKEN_END))
				return draft_unclosed(k->draft, head);
			if (!accept_token(r, TOKEN_NEWLINE) &&
			    !inner_read(k, defs, count))
				draft_skip_statement(k->draft, braces, true);
		}
	return keep(k, PENDING_CLOSE, "", "");
}

static bool
rtr_read(struct draft *d, const struct option_def *o,
    struct scope *scope UNUSED, struct place at)
{
	return block_read(&(struct keeping){ d, o, &d->pending, at },
	    rtr_statements, nitems(rtr_statements));
}

static bool
vpn_read(struct draft *d, const struct option_def *o,
    struct scope *scope UNUSED, struct place at)
{
	return block_read(&(struct keeping){ d, o, &d->pending, at },
	    vpn_statements, nitems(vpn_statements));
}

const struct syntax syntax_rtr = { .read_in = rtr_read };
const struct syntax syntax_vpn = { .read_in = vpn_read };

/* By row; then the farthest block first; then as they were written. */
static int
compare_kept(const void *left, const void *right)
{
	const struct kept_pending *a = left, *b = right;

	if (a->def != b->def)
		return a->def < b->def ? -1 : 1;
	if (a->distance != b->distance)
		return b->distance - a->distance;
	return (a->line.keyword > b->line.keyword) -
	    (a->line.keyword < b->line.keyword);
}

static void
hand_over(struct config *c, struct pending_list *list, uint32_t owner)
{
	struct kept_pending *all = list->kept.items;
	size_t count = list->kept.count;

	if (count > 0)
		qsort(all, count, sizeof(*all), compare_kept);
	for (size_t i = 0; i < count; i++) {
		all[i].line.owner = owner;
		if ((all[i].def->flags & OPTION_REPEATS) != 0 ||
		    i + 1 == count || all[i + 1].def != all[i].def)
			VEC_PUSH(&c->pending, all[i].line);
	}
	VEC_FREE(&list->kept);
}

void
pending_finish_globals(struct draft *d)
{
	struct buf what = { 0 };

	VEC_FOREACH(e, &d->pending_uses.entries) {
		what.len = 0;
		buf_printf(&what, "\"%s\" is not supported yet", e->name);
		if (e->value > 1)
			buf_printf(&what, " (used %u times)", e->value);
		if (d->sources.errors == 0)
			pending_refuse(d, e->place, buf_string(&what));
	}
	buf_free(&what);
	hand_over(d->config, &d->pending, 0);
}

void
pending_finish_neighbor(struct draft *d, const struct scope *scope)
{
	struct pending_list list = { 0 };

	for (int distance = 0; scope != NULL; scope = scope->parent, distance++)
		VEC_FOREACH(k, &scope->pending.kept)
			VEC_PUSH(&list.kept,
			    (struct kept_pending){ k->def, distance, k->line });
	hand_over(d->config, &list, 1 + d->config->neighbors.count);
}

static bool
is_member(const struct config *c, size_t index)
{
	return index < c->pending.count &&
	    c->pending.items[index].shape == PENDING_MEMBER;
}

void
pending_walk(const struct config *c, uint32_t owner, size_t *next,
    const struct outline_ops *ops, void *arg)
{
	for (; *next < c->pending.count; ++*next) {
		const struct pending *p = &c->pending.items[*next];
		const char *keyword = c->pending_text.items + p->keyword;
		const char *value = c->pending_text.items + p->value;

		if (p->owner != owner)
			break;
		if (p->shape == PENDING_STATEMENT) {
			ops->statement(arg, keyword, value);
		} else if (p->shape == PENDING_OPEN) {
			ops->open(arg, keyword, value);
		} else if (p->shape == PENDING_CLOSE) {
			ops->close(arg);
		} else {
			if (*next == 0 || !is_member(c, *next - 1))
				ops->open(arg, keyword, "");
			ops->member(arg, value);
			if (!is_member(c, *next + 1))
				ops->close(arg);
		}
	}
}
