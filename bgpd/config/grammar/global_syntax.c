#include "common/text.h"
#include "common/wire/update.h"
#include "bgpd/config/grammar/global_syntax.h"

static bool
router_id_read(struct parser *parser, const struct option_def *o,
    struct layer *l)
{
	struct addr a;

	if (!addr_parse(parser_word(parser), &a) || a.af != AF_INET ||
	    addr_is_zero(&a))
		return parser_expected(parser,
		    "an IPv4 address other than 0.0.0.0");
	return layer_set_number(l, o->offset, load32(a.bytes)) &&
	    parser_next(parser);
}

static bool
router_id_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	buf_printf(out, "%s", BGPID_TEXT(option_number(o, s)));
	return true;
}

const struct syntax syntax_router_id = { .read = router_id_read,
	.format = router_id_format };

static bool
version_read(struct parser *parser, const struct option_def *o, struct layer *l)
{
	return utf8_valid(text_span(parser_word(parser))) ?
	    syntax_read_text(parser, o, l) :
	    parser_expected(parser, "text in UTF-8");
}

const struct syntax syntax_version = { .read = version_read,
	.format = syntax_format_text };

static bool
attribute_code_read(struct parser *parser, const struct option_def *o,
    struct layer *l)
{
	uint32_t code;

	if (!read_number(parser, o->min, o->max, &code))
		return false;
	if (attribute_name(code) != NULL)
		return parser_error(parser, "%u is the code of %s", code,
		    attribute_name(code));
	return layer_set_number(l, o->offset, code);
}

const struct syntax syntax_attribute_code = { .read = attribute_code_read,
	.format = syntax_format_number };

static bool
metrics_read(struct parser *parser, const struct option_def *o, struct layer *l)
{
	struct listen_conf on = { 0 };

	return read_word(parser, "listen") && read_word(parser, "on") &&
	    read_addr(parser, &on.addr) && read_word(parser, "port") &&
	    read_number(parser, 1, UINT16_MAX, &on.port) &&
	    layer_set(l, o->offset, &on, sizeof(on));
}

static bool
metrics_format(struct buf *out, const struct option_def *o UNUSED,
    const struct settings *s)
{
	const struct listen_conf *on = &s->global.metrics;

	buf_printf(out, "listen on %s port %u", ADDR_TEXT(&on->addr), on->port);
	return on->port != 0;
}

const struct syntax syntax_metrics = { .read = metrics_read,
	.format = metrics_format };
