#include "bgpd/config/grammar/dump_syntax.h"
#include "bgpd/config/grammar/rib_syntax.h"

static const char *const formats[] = { "table-v2", "table-mp", "table", NULL };
static const char
    *const directions[] = { [INBOUND] = "in", [OUTBOUND] = "out", NULL };

static bool
read_file(struct reader *r, struct dump_conf *dump)
{
	if (*reader_word(r) == '\0')
		return reader_expected(r, "a path");
	return read_text(r, dump->file, sizeof(dump->file)) &&
	    (!reader_at(r, TOKEN_WORD) ||
		read_number(r, 0, UINT32_MAX, &dump->interval));
}

/* Statements may share a file, as long as they agree on what it is. */
static bool
add_use(struct draft *d, struct scope *scope, const struct dump_conf *dump,
    struct dump_use use, struct place at)
{
	const struct dict_entry *e = dict_find(&d->dump_files, dump->file);
	struct reader *r = &d->reader;

	if (e == NULL) {
		use.dump = VEC_PUSH(&d->config->dumps, *dump);
		e = dict_add(&d->dump_files, dump->file, use.dump, at);
	}
	use.dump = e->value;
	if (memcmp(&d->config->dumps.items[use.dump], dump, sizeof(*dump)) != 0)
		return report_error(&d->sources, at,
		    "a different dump has this file, at %s:%u",
		    e->place.file->path, e->place.line);
	return reader_within(r, use.dump, LIMIT_DUMPS, "dump files") &&
	    reader_within(r, VEC_PUSH(&scope->dumps, use),
		scope == &d->top ? LIMIT_DUMPS : LIMIT_DUMPS_IN_BLOCK,
		"dump statements here");
}

static bool
read_rib(struct draft *d, struct dump_conf *dump)
{
	uint32_t number;

	if (accept_word(&d->reader, ADJ_RIB_IN))
		strlcpy(dump->rib, ADJ_RIB_IN, sizeof(dump->rib));
	else if (accept_word(&d->reader, ADJ_RIB_OUT))
		strlcpy(dump->rib, ADJ_RIB_OUT, sizeof(dump->rib));
	else if (!rib_read_name(d, &number))
		return false;
	else if (number != 0)
		strlcpy(dump->rib, rib_name(d->config, number),
		    sizeof(dump->rib));
	return true;
}

static bool
table_read(struct draft *d, const struct option_def *o UNUSED,
    struct scope *scope, struct place at)
{
	struct reader *r = &d->reader;
	struct dump_conf dump = { 0 };

	return (!accept_word(r, "rib") || read_rib(d, &dump)) &&
	    read_choice(r, formats, &dump.format) && read_file(r, &dump) &&
	    add_use(d, scope, &dump, (struct dump_use){ 0 }, at);
}

static bool
journal_read(struct draft *d, const struct option_def *o, struct scope *scope,
    struct place at)
{
	struct dump_use use = { .all = o->syntax == &syntax_dump_all };
	struct dump_conf dump = { .format = DUMP_MESSAGES };

	return read_choice(&d->reader, directions, &use.direction) &&
	    read_file(&d->reader, &dump) && add_use(d, scope, &dump, use, at);
}

const struct syntax syntax_dump_table = { .read_in = table_read };
const struct syntax syntax_dump_all = { .read_in = journal_read };
const struct syntax syntax_dump_updates = { .read_in = journal_read };

static void
hand_over(struct config *c, const struct scope *scope, uint32_t owner)
{
	VEC_FOREACH(use, &scope->dumps) {
		use->owner = owner;
		VEC_PUSH(&c->dump_uses, *use);
	}
}

void
dump_use_finish(struct config *c, const struct scope *scope, uint32_t owner)
{
	if (scope->parent != NULL && scope->parent->parent != NULL)
		hand_over(c, scope->parent, owner);
	hand_over(c, scope, owner);
}

const char *
dump_use_format(struct buf *out, const struct config *c,
    const struct dump_use *use)
{
	const struct dump_conf *dump = &c->dumps.items[use->dump];
	bool is_table = dump->format != DUMP_MESSAGES;

	if (dump->rib[0] != '\0') {
		buf_printf(out, "rib ");
		lexer_quote(out, dump->rib);
		put8(out, ' ');
	}
	buf_printf(out, "%s ",
	    is_table ? formats[dump->format] : directions[use->direction]);
	lexer_quote(out, dump->file);
	if (dump->interval != 0)
		buf_printf(out, " %u", dump->interval);
	return is_table ? "dump" : use->all ? "dump all" : "dump updates";
}
