#include <assert.h>

#include "common/text.h"
#include "bgpd/config/grammar/key_syntax.h"
#include "bgpd/os/ipsec.h"
#include "bgpd/os/socket.h"

#define MD5_SIZE_ADVISED 12 /* RFC 3562 section 1 */

struct algorithm {
	const char *name;
	uint32_t id, key_size;
};

/* The first row that fits is the one that prints. */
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

typedef bool statement_reader(struct reader *, struct settings *);

/* A key from a macro lies in the file that defines the macro. */
static bool
take_key(struct reader *r)
{
	source_note_key(r->lexer.origin);
	return reader_next(r);
}

static bool
read_hex(struct reader *r, size_t min, size_t max, struct key *key)
{
	const char *word = reader_word(r);
	size_t digits = strspn(word, "0123456789abcdefABCDEF");
	char what[64];

	if (word[digits] != '\0' || digits % 2 != 0 || digits / 2 < min ||
	    digits / 2 > max) {
		snprintf(what, sizeof(what),
		    "a key of %s%zu bytes in hexadecimal",
		    min < max ? "up to " : "", max);
		return reader_expected(r, what);
	}
	for (*key = (struct key){ 0 }; *word != '\0'; word += 2)
		key->bytes[key->len++] = strtoul((char[]){ word[0], word[1],
						     0 },
		    NULL, 16);
	return take_key(r);
}

/* In quotes, or OpenBGPD would take one without letters for a number. */
static void
hex_format(struct buf *out, const struct key *key)
{
	put8(out, '"');
	for (size_t i = 0; i < key->len; i++)
		buf_printf(out, "%02x", key->bytes[i]);
	put8(out, '"');
}

static bool
read_password(struct reader *r, struct key *key)
{
	struct span word = text_span(reader_word(r));

	if (word.len == 0 || word.len > KEY_SIZE_MAX)
		return reader_expected(r, "text of 1 to 80 bytes");
	for (struct cursor c = cursor_on(word); c.left > 0;) {
		int32_t point = utf8_get(&c);

		if (point >= 0 && point != '\t' && text_is_control(point))
			return reader_expected(r,
			    "text without control characters");
	}
	*key = (struct key){ .len = word.len };
	memcpy(key->bytes, word.data, word.len);
	return take_key(r);
}

static bool
read_md5sig(struct reader *r, struct settings *s)
{
	if ((s->keys.md5_is_text = accept_word(r, "password")))
		return read_password(r, &s->keys.md5);
	return read_word(r, "key") &&
	    read_hex(r, 1, KEY_SIZE_MAX, &s->keys.md5);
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
read_algorithm(struct reader *r, const struct algorithm *table, size_t count,
    uint32_t *id, struct key *key)
{
	const struct algorithm *a = accept_row(r, table, count, sizeof(*a));

	if (a == NULL)
		return reader_expected(r, NULL);
	*id = a->id;
	return read_hex(r, a->key_size, a->key_size, key);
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
read_association(struct reader *r, enum ipsec_protocol protocol,
    struct association *sa)
{
	*sa = (struct association){ 0 };
	if (!read_word(r, "spi") || !read_number(r, 1, UINT32_MAX, &sa->spi) ||
	    !read_algorithm(r, macs, nitems(macs), &sa->mac, &sa->mac_key))
		return false;
	return protocol == IPSEC_AH || !reader_at(r, TOKEN_WORD) ||
	    read_algorithm(r, ciphers, nitems(ciphers), &sa->cipher,
		&sa->cipher_key);
}

static bool
read_ipsec(struct reader *r, struct settings *s)
{
	struct ipsec_conf *had = &s->neighbor.ipsec, said = { 0 };
	uint32_t direction = 0;

	if (!read_choice(r, protocols, &said.protocol))
		return false;
	said.ike = accept_word(r, "ike");
	if (!said.ike && !read_choice(r, directions, &direction))
		return false;
	if (had->protocol != IPSEC_NONE && had->protocol != said.protocol)
		return reader_error(r, "a block cannot have both esp and ah");
	if (had->protocol != IPSEC_NONE && had->ike != said.ike)
		return reader_error(r, "a block cannot have both ike and keys");
	*had = said;
	return said.ike ||
	    read_association(r, said.protocol,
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

/* A word too many may be the rest of a key, so it is this that objects. */
static bool
read_discreetly(struct reader *r, statement_reader *read, struct settings *s)
{
	bool ok;

	r->secret = report_unquoted(r->lexer.place);
	ok = read(r, s) &&
	    (!reader_at(r, TOKEN_WORD) ||
		reader_expected(r, "the end of the line"));
	r->secret.file = NULL;
	return ok;
}

static bool
md5sig_read(struct draft *d, const struct option_def *o UNUSED,
    struct scope *scope, struct place at)
{
	struct keys *given = &scope->layer.given.keys;
	struct settings *s = &scope->layer.value;

	if (!read_discreetly(&d->reader, read_md5sig, s))
		return false;
	memset(&given->md5, 0xff, sizeof(given->md5));
	given->md5_is_text = UINT32_MAX;
	if (s->keys.md5.len < MD5_SIZE_ADVISED)
		report_warning(&d->sources, report_unquoted(at),
		    "this key is weak: RFC 3562 asks for at least %d bytes",
		    MD5_SIZE_ADVISED);
	return true;
}

/* A block that speaks of IPsec inherits nothing about it. */
static bool
ipsec_read(struct reader *r, const struct option_def *o UNUSED, struct layer *l)
{
	struct settings *given = &l->given;

	memset(&given->neighbor.ipsec, 0xff, sizeof(given->neighbor.ipsec));
	memset(given->keys.associations, 0xff,
	    sizeof(given->keys.associations));
	return read_discreetly(r, read_ipsec, &l->value);
}

const struct syntax syntax_md5sig = { .read_in = md5sig_read,
	.format = md5sig_format };
const struct syntax syntax_ipsec = { .read = ipsec_read,
	.format = ipsec_format };

/* The kernel knows an association by its destination and SPI. */
static bool
declare_inbound(struct draft *d, const struct settings *s)
{
	const struct neighbor_conf *n = &s->neighbor;
	char name[128];

	snprintf(name, sizeof(name), "%s spi %u to %s",
	    protocols[n->ipsec.protocol], s->keys.associations[INBOUND].spi,
	    ADDR_TEXT(neighbor_local_address(n)));
	if (dict_find(&d->declared, name) != NULL)
		return false;
	dict_add(&d->declared, name, 0, d->top.place);
	return true;
}

static const char *
check_ipsec(struct draft *d, const struct settings *s)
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

	if (!declare_inbound(d, s))
		return "another neighbor has the same spi for \"in\"";
	return NULL;
}

const char *
key_settle(struct draft *d, struct settings *s)
{
	struct neighbor_conf *n = &s->neighbor;
	struct ipsec_neighbor protected = { n->key.prefix,
		*neighbor_local_address(n), n->ipsec };
	const char *error = NULL;

	if (n->ttl_security && !os_can_require_ttl(n->key.prefix.af))
		return "this system has no ttl-security for IPv6";
	if (s->keys.md5.len > 0 || s->keys.associations[INBOUND].spi != 0)
		n->keys = config_add_keys(d->config, &s->keys);
	if (n->ipsec.protocol != IPSEC_NONE)
		error = check_ipsec(d, s);
	if (error != NULL)
		return error;
	return os_ipsec_objection(&protected, &s->keys);
}

/* The block on another link whose key would not be the same, if any. */
static const struct neighbor_conf *
rival_of(const struct config *c, const struct neighbor_conf *n)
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
key_check_links(struct draft *d)
{
	const struct config *c = d->config;

	for (size_t i = 0; c->keys.count > 0 && i < c->neighbors.count; i++) {
		const struct neighbor_conf *n = &c->neighbors.items[i], *winner;
		struct place at;

		if (n->key.interface[0] == '\0' ||
		    (winner = rival_of(c, n)) == NULL)
			continue;
		at = d->neighbors.items[winner - c->neighbors.items]->place;
		report_error(&d->sources, d->neighbors.items[i]->place,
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
