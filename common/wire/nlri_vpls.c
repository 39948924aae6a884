/*
 * The codec for VPLS NLRI (RFC 4761 section 3.2.2). The key consists of the
 * route distinguisher, the VE ID and the VE block offset. The payload consists
 * of the VE block size and the label base.
 */
#include "common/wire/nlri.h"

#define NLRI_SIZE (VPLS_KEY_SIZE + VPLS_PAYLOAD_SIZE)

/* Auto-discovery NLRI (RFC 6074) has this size in the same family. */
#define DISCOVERY_SIZE 12

static enum nlri_result
get(const struct family *f UNUSED, struct cursor *c, uint8_t *key)
{
	struct cursor body = get_cursor(c, get16(c));

	if (body.left == DISCOVERY_SIZE)
		return NLRI_UNUSABLE;
	get_bytes(&body, key, NLRI_SIZE);
	return cursor_done(&body) ? NLRI_READ : NLRI_MALFORMED;
}

static void
put(const struct family *f UNUSED, struct buf *out, const uint8_t *key)
{
	put16(out, NLRI_SIZE);
	put_bytes(out, key, NLRI_SIZE);
}

static void
format(const struct family *f UNUSED, struct buf *out, const uint8_t *key)
{
	buf_printf(out, "rd ");
	rd_format(out, key);
	buf_printf(out, " ve %u offset %u", load16(key + RD_SIZE),
	    load16(key + RD_SIZE + 2));
}

static void
format_block(struct buf *out, const uint8_t *key UNUSED, const uint8_t *block)
{
	buf_printf(out, "size %u base %u", load16(block), mpls_load(block + 2));
}

const struct codec codec_vpls = { get, get, put, format, format_block, NULL };
