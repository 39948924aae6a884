#include "bgpd/config/grammar/dump_syntax.h"
#include "bgpd/config/grammar/rib_syntax.h"

static const char *const formats[] = { "table-v2", "table-mp", "table", NULL };
static const char
    *const directions[] = { [INBOUND] = "in", [OUTBOUND] = "out", NULL };

static bool
read_file(struct parser *parser, struct dump_conf *dump)
{
	if (*parser_word(parser) == '\0')
		return parser_expected(parser, "a path");
	return read_text(parser, dump->file, sizeof(dump->file)) &&
	    (!parser_at(parser, TOKEN_WORD) ||
		read_number(parser, 0, UINT32_MAX, &dump->interval));
}

/*
 * Adds a `dump` statement to a block. Statements may share a file if they agree
 * on its format, RIB and interval.
 */
static bool
add_use(struct parse_state *ps, struct scope *scope,
    const struct dump_conf *dump, struct dump_use use, struct src_pos at)
{
	const struct dict_entry *e = dict_find(&ps->dump_files, dump->file);
	struct parser *parser = &ps->parser;

	if (e == NULL) {
		use.dump = VEC_PUSH(&ps->config->dumps, *dump);
		e = dict_add(&ps->dump_files, dump->file, use.dump, at);
	}
	use.dump = e->value;
	if (memcmp(&ps->config->dumps.items[use.dump], dump, sizeof(*dump)) !=
	    0)
		return report_error(&ps->sources, at,
		    "a different dump has this file, at %s:%u",
		    e->pos.file->path, e->pos.line);
	return parser_check_limit(parser, use.dump, LIMIT_DUMPS,
		   "dump files") &&
	    parser_check_limit(parser, VEC_PUSH(&scope->dumps, use),
		scope == &ps->top ? LIMIT_DUMPS : LIMIT_DUMPS_IN_BLOCK,
		"dump statements here");
}

static bool
read_rib(struct parse_state *ps, struct dump_conf *dump)
{
	uint32_t number;

	if (accept_word(&ps->parser, ADJ_RIB_IN))
		strlcpy(dump->rib, ADJ_RIB_IN, sizeof(dump->rib));
	else if (accept_word(&ps->parser, ADJ_RIB_OUT))
		strlcpy(dump->rib, ADJ_RIB_OUT, sizeof(dump->rib));
	else if (!rib_read_name(ps, &number))
		return false;
	else if (number != 0)
		strlcpy(dump->rib, rib_name(ps->config, number),
		    sizeof(dump->rib));
	return true;
}

static bool
table_read(struct parse_state *ps, const struct option_def *o UNUSED,
    struct scope *scope, struct src_pos at)
{
	struct parser *parser = &ps->parser;
	struct dump_conf dump = { 0 };

	return (!accept_word(parser, "rib") || read_rib(ps, &dump)) &&
	    read_choice(parser, formats, &dump.format) &&
	    read_file(parser, &dump) &&
	    add_use(ps, scope, &dump, (struct dump_use){ 0 }, at);
}

static bool
message_log_read(struct parse_state *ps, const struct option_def *o,
    struct scope *scope, struct src_pos at)
{
	struct dump_use use = { .all = o->syntax == &syntax_dump_all };
	struct dump_conf dump = { .format = DUMP_MESSAGES };

	return read_choice(&ps->parser, directions, &use.direction) &&
	    read_file(&ps->parser, &dump) && add_use(ps, scope, &dump, use, at);
}

const struct syntax syntax_dump_table = { .read_in = table_read };
const struct syntax syntax_dump_all = { .read_in = message_log_read };
const struct syntax syntax_dump_updates = { .read_in = message_log_read };

static void
append_uses(struct config *c, const struct scope *scope, uint32_t owner)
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
		append_uses(c, scope->parent, owner);
	append_uses(c, scope, owner);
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
