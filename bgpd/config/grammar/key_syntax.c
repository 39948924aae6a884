#include <assert.h>

#include "common/text.h"
#include "bgpd/config/grammar/key_syntax.h"
#include "bgpd/os/ipsec.h"
#include "bgpd/os/socket.h"

/* RFC 3562 section 1 advises keys of at least this many bytes. */
#define MD5_SIZE_ADVISED 12

struct algorithm {
	const char *name;
	uint32_t id, key_size;
};

/* Where two names mean the same algorithm, the first is printed. */
static const struct algorithm macs[] = {
	{ "sha256", MAC_SHA256, 32 },
	{ "sha2-256", MAC_SHA256, 32 },
	{ "sha1", MAC_SHA1, 20 },
	{ "md5", MAC_MD5, 16 },
};

static const struct algorithm ciphers[] = {
	{ "aes-256", CIPHER_AES, 32 },
	{ "aes-256-cbc", CIPHER_AES, 32 },
	{ "aes", CIPHER_AES, 16 },
	{ "aes-128-cbc", CIPHER_AES, 16 },
	{ "3des", CIPHER_3DES, 24 },
	{ "3des-cbc", CIPHER_3DES, 24 },
};

static const char *const protocols[] = { "", "esp", "ah", NULL };
static const char *const directions[] = { "in", "out", NULL };

typedef bool key_parser(struct parser *, struct settings *);

/*
 * Consumes a key's token and notes which file holds the key. For a key from a
 * macro, that is the file that defines the macro.
 */
static bool
take_key(struct parser *parser)
{
	source_note_key(parser->lexer.origin);
	return parser_next(parser);
}

static bool
read_hex(struct parser *parser, size_t min, size_t max, struct key *key)
{
	const char *word = parser_word(parser);
	size_t digits = strspn(word, "0123456789abcdefABCDEF");
	char what[64];

	if (word[digits] != '\0' || digits % 2 != 0 || digits / 2 < min ||
	    digits / 2 > max) {
		snprintf(what, sizeof(what),
		    "a key of %s%zu bytes in hexadecimal",
		    min < max ? "up to " : "", max);
		return parser_expected(parser, what);
	}
	for (*key = (struct key){ 0 }; *word != '\0'; word += 2)
		key->bytes[key->len++] = strtoul((char[]){ word[0], word[1],
						     0 },
		    NULL, 16);
	return take_key(parser);
}

/*
 * Appends a key in hexadecimal. It is quoted, since OpenBGPD would take a key
 * without letters for a number.
 */
static void
hex_format(struct buf *out, const struct key *key)
{
	put8(out, '"');
	for (size_t i = 0; i < key->len; i++)
		buf_printf(out, "%02x", key->bytes[i]);
	put8(out, '"');
}

static bool
read_password(struct parser *parser, struct key *key)
{
	struct span word = text_span(parser_word(parser));

	if (word.len == 0 || word.len > KEY_SIZE_MAX)
		return parser_expected(parser, "text of 1 to 80 bytes");
	for (struct cursor c = cursor_on(word); c.left > 0;) {
		int32_t point = utf8_get(&c);

		if (point >= 0 && point != '\t' && text_is_control(point))
			return parser_expected(parser,
			    "text without control characters");
	}
	*key = (struct key){ .len = word.len };
	memcpy(key->bytes, word.data, word.len);
	return take_key(parser);
}

static bool
read_md5sig(struct parser *parser, struct settings *s)
{
	if ((s->keys.md5_is_text = accept_word(parser, "password")))
		return read_password(parser, &s->keys.md5);
	return read_word(parser, "key") &&
	    read_hex(parser, 1, KEY_SIZE_MAX, &s->keys.md5);
}

static bool
md5sig_format(struct buf *out, const struct option_def *o UNUSED,
    const struct settings *s)
{
	const struct key *key = &s->keys.md5;
	char password[KEY_SIZE_MAX + 1] = "";

	buf_printf(out, s->keys.md5_is_text ? "password " : "key ");
	memcpy(password, key->bytes, key->len);
	if (s->keys.md5_is_text)
		lexer_quote(out, password);
	else
		hex_format(out, key);
	return key->len > 0;
}

static bool
read_algorithm(struct parser *parser, const struct algorithm *table,
    size_t count, uint32_t *id, struct key *key)
{
	const struct algorithm *a = accept_row(parser, table, count,
	    sizeof(*a));

	if (a == NULL)
		return parser_expected(parser, NULL);
	*id = a->id;
	return read_hex(parser, a->key_size, a->key_size, key);
}

static void
algorithm_format(struct buf *out, const struct algorithm *a, size_t count,
    uint32_t id, const struct key *key)
{
	for (; a->id != id || a->key_size != key->len; a++)
		assert(--count > 0);
	buf_printf(out, " %s ", a->name);
	hex_format(out, key);
}

static bool
read_association(struct parser *parser, enum ipsec_protocol protocol,
    struct association *sa)
{
	*sa = (struct association){ 0 };
	if (!read_word(parser, "spi") ||
	    !read_number(parser, 1, UINT32_MAX, &sa->spi) ||
	    !read_algorithm(parser, macs, nitems(macs), &sa->mac, &sa->mac_key))
		return false;
	return protocol == IPSEC_AH || !parser_at(parser, TOKEN_WORD) ||
	    read_algorithm(parser, ciphers, nitems(ciphers), &sa->cipher,
		&sa->cipher_key);
}

static bool
read_ipsec(struct parser *parser, struct settings *s)
{
	struct ipsec_conf *current = &s->neighbor.ipsec, parsed = { 0 };
	uint32_t direction = 0;

	if (!read_choice(parser, protocols, &parsed.protocol))
		return false;
	parsed.ike = accept_word(parser, "ike");
	if (!parsed.ike && !read_choice(parser, directions, &direction))
		return false;
	if (current->protocol != IPSEC_NONE &&
	    current->protocol != parsed.protocol)
		return parser_error(parser,
		    "a block cannot have both esp and ah");
	if (current->protocol != IPSEC_NONE && current->ike != parsed.ike)
		return parser_error(parser,
		    "a block cannot have both ike and keys");
	*current = parsed;
	return parsed.ike ||
	    read_association(parser, parsed.protocol,
		&s->keys.associations[direction]);
}

static bool
format_one_way(struct buf *out, const struct settings *s,
    enum direction direction)
{
	const struct association *sa = &s->keys.associations[direction];
	const char *protocol = protocols[s->neighbor.ipsec.protocol];

	if (s->neighbor.ipsec.ike && direction == INBOUND) {
		buf_printf(out, "%s ike", protocol);
		return true;
	}
	if (sa->spi == 0)
		return false;
	buf_printf(out, "%s %s spi %u", protocol, directions[direction],
	    sa->spi);
	algorithm_format(out, macs, nitems(macs), sa->mac, &sa->mac_key);
	if (sa->cipher != CIPHER_NONE)
		algorithm_format(out, ciphers, nitems(ciphers), sa->cipher,
		    &sa->cipher_key);
	return true;
}

static bool
ipsec_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	return format_one_way(out, s, o->direction);
}

/*
 * Calls `read` with error messages that do not quote the line, since it holds a
 * key. An extra word at the end may be the rest of the key, so that error is
 * reported here too.
 */
static bool
read_secret(struct parser *parser, key_parser *read, struct settings *s)
{
	bool ok;

	parser->secret = report_unquoted(parser->lexer.pos);
	ok = read(parser, s) &&
	    (!parser_at(parser, TOKEN_WORD) ||
		parser_expected(parser, "the end of the line"));
	parser->secret.file = NULL;
	return ok;
}

static bool
md5sig_read(struct parse_state *ps, const struct option_def *o UNUSED,
    struct scope *scope, struct src_pos at)
{
	struct keys *given = &scope->layer.given.keys;
	struct settings *s = &scope->layer.value;

	if (!read_secret(&ps->parser, read_md5sig, s))
		return false;
	memset(&given->md5, 0xff, sizeof(given->md5));
	given->md5_is_text = UINT32_MAX;
	if (s->keys.md5.len < MD5_SIZE_ADVISED)
		report_warning(&ps->sources, report_unquoted(at),
		    "this key is weak: RFC 3562 asks for at least %d bytes",
		    MD5_SIZE_ADVISED);
	return true;
}

/*
 * Reads an `ipsec` statement. A block that has one inherits no IPsec setting.
 */
static bool
ipsec_read(struct parser *parser, const struct option_def *o UNUSED,
    struct layer *l)
{
	struct settings *given = &l->given;

	memset(&given->neighbor.ipsec, 0xff, sizeof(given->neighbor.ipsec));
	memset(given->keys.associations, 0xff,
	    sizeof(given->keys.associations));
	return read_secret(parser, read_ipsec, &l->value);
}

const struct syntax syntax_md5sig = { .read_in = md5sig_read,
	.format = md5sig_format };
const struct syntax syntax_ipsec = { .read = ipsec_read,
	.format = ipsec_format };

/*
 * Returns false if another neighbor has the same inbound security association.
 * The kernel identifies an association by its destination and SPI.
 */
static bool
declare_inbound(struct parse_state *ps, const struct settings *s)
{
	const struct neighbor_conf *n = &s->neighbor;
	char name[128];

	snprintf(name, sizeof(name), "%s spi %u to %s",
	    protocols[n->ipsec.protocol], s->keys.associations[INBOUND].spi,
	    ADDR_TEXT(neighbor_local_address(n)));
	if (dict_find(&ps->declared, name) != NULL)
		return false;
	dict_add(&ps->declared, name, 0, ps->top.pos);
	return true;
}

static const char *
check_ipsec(struct parse_state *ps, const struct settings *s)
{
	const struct association *sa = s->keys.associations;
	const struct neighbor_conf *n = &s->neighbor;

	if (key_is_template(&n->key))
		return "a template cannot have ipsec";
	if (neighbor_local_address(n)->af == AF_UNSPEC)
		return "ipsec needs a local-address";
	if (n->ipsec.ike)
		return NULL;
	if (sa[INBOUND].spi == 0 || sa[OUTBOUND].spi == 0)
		return "ipsec needs keys for both \"in\" and \"out\", in one block";

	if (!declare_inbound(ps, s))
		return "another neighbor has the same spi for \"in\"";
	return NULL;
}

const char *
key_resolve(struct parse_state *ps, struct settings *s)
{
	struct neighbor_conf *n = &s->neighbor;
	struct ipsec_neighbor protected = { n->key.prefix,
		*neighbor_local_address(n), n->ipsec };
	const char *error = NULL;

	if (n->ttl_security && !os_can_require_ttl(n->key.prefix.af))
		return "this system has no ttl-security for IPv6";
	if (s->keys.md5.len > 0 || s->keys.associations[INBOUND].spi != 0)
		n->keys = config_add_keys(ps->config, &s->keys);
	if (n->ipsec.protocol != IPSEC_NONE)
		error = check_ipsec(ps, s);
	if (error != NULL)
		return error;
	return os_ipsec_unsupported(&protected, &s->keys);
}

/*
 * Returns a neighbor or template on another interface that covers this
 * neighbor's address and has a different TCP MD5 key, or NULL.
 */
static const struct neighbor_conf *
conflicting_neighbor(const struct config *c, const struct neighbor_conf *n)
{
	VEC_FOREACH(other, &c->neighbors) {
		const struct key *key = &config_keys(c, other)->md5;

		if (key->len > 0 &&
		    prefix_covers(&other->key.prefix, &n->key.prefix) &&
		    strcmp(other->key.interface, n->key.interface) != 0 &&
		    !key_equal(key, &config_keys(c, n)->md5))
			return other;
	}
	return NULL;
}

void
key_check_links(struct parse_state *ps)
{
	const struct config *c = ps->config;

	for (size_t i = 0; c->keys.count > 0 && i < c->neighbors.count; i++) {
		const struct neighbor_conf *n = &c->neighbors.items[i], *other;
		struct src_pos at;

		if (n->key.interface[0] == '\0' ||
		    (other = conflicting_neighbor(c, n)) == NULL)
			continue;
		at = ps->neighbors.items[other - c->neighbors.items]->pos;
		report_error(&ps->sources, ps->neighbors.items[i]->pos,
		    "this neighbor needs the TCP MD5 key of the one at %s:%u: a key is for an address on all links",
		    at.file->path, at.line);
	}
}

bool
md5_change_resets(const struct neighbor_conf *old,
    const struct neighbor_conf *conf)
{
	return old->md5_serial != conf->md5_serial;
}

bool
ipsec_change_resets(const struct neighbor_conf *old,
    const struct neighbor_conf *conf)
{
	return memcmp(&old->ipsec, &conf->ipsec, sizeof(old->ipsec)) != 0;
}
