#include "common/text.h"
#include "common/wire/update.h"
#include "bgpd/config/grammar/global_syntax.h"

static bool
router_id_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	struct addr a;

	if (!addr_parse(reader_word(r), &a) || a.af != AF_INET ||
	    addr_is_zero(&a))
		return reader_expected(r, "an IPv4 address other than 0.0.0.0");
	return layer_give_number(l, o->offset, load32(a.bytes)) &&
	    reader_next(r);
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
version_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	return utf8_valid(text_span(reader_word(r))) ?
	    syntax_read_text(r, o, l) :
	    reader_expected(r, "text in UTF-8");
}

const struct syntax syntax_version = { .read = version_read,
	.format = syntax_format_text };

static bool
attribute_code_read(struct reader *r, const struct option_def *o,
    struct layer *l)
{
	uint32_t code;

	if (!read_number(r, o->min, o->max, &code))
		return false;
	if (attribute_name(code) != NULL)
		return reader_error(r, "%u is the code of %s", code,
		    attribute_name(code));
	return layer_give_number(l, o->offset, code);
}

const struct syntax syntax_attribute_code = { .read = attribute_code_read,
	.format = syntax_format_number };

static bool
metrics_read(struct reader *r, const struct option_def *o, struct layer *l)
{
	struct listen_conf on = { 0 };

	return read_word(r, "listen") && read_word(r, "on") &&
	    read_addr(r, &on.addr) && read_word(r, "port") &&
	    read_number(r, 1, UINT16_MAX, &on.port) &&
	    layer_give(l, o->offset, &on, sizeof(on));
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
