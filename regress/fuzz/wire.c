/*
 * Fuzz targets for what neighbors and RPKI caches send, and for MRT files.
 * Besides looking for crashes, they check that what bgpd accepts can be encoded
 * and decoded again.
 */
#include "common/wire/describe.h"
#include "common/wire/diagnostic.h"
#include "common/wire/message.h"
#include "common/wire/mrt.h"
#include "common/wire/mrt_put.h"
#include "common/wire/open.h"
#include "common/wire/rtr.h"
#include "regress/fuzz/fuzz.h"

#define OCTETS(text)                                      \
	{                                                 \
		(const uint8_t *)(text), sizeof(text) - 1 \
	}
#define DIAGNOSTIC_CODE 255
#define RD		"\0\0\0\1\0\0\0\1"

static const struct addr host4 = { AF_INET, { 192, 0, 2, 1 }, 0 };
static const struct addr host6 = { AF_INET6, { 0x20, 1, 0xd, 0xb8, 1 }, 0 };
static const struct attrs sample = {
	.part = { OCTETS("\0\1\0\2"), OCTETS("\0\2\0\1\0\0\0\2"),
	    OCTETS("\0\0\0\1\0\0\0\2\0\0\0\3"),
	    OCTETS("\2\2\0\1\0\1\0\0\0\2\1\1\0\0\0\3"),
	    OCTETS("\0\1\0\1\1\1\1\1"), OCTETS("\1\1\1\1"), OCTETS("\2\2\2\2"),
	    OCTETS("\300\43\4\0\0\0\1\340\310\1x") },
	.has = ATTRS_MED | ATTRS_LOCAL_PREF | ATTRS_ATOMIC_AGGREGATE,
};

static struct update update, again;

static void
take_line(const char *line, void *arg UNUSED)
{
	for (; *line != '\0'; line++)
		MUST((unsigned char)*line >= ' ');
}

/*
 * Puts a header on a body and runs the describer on it. It returns the whole
 * message, which is valid until the next call.
 */
static struct span
describe(uint8_t type, struct span body, const struct decode_opts *opts)
{
	static struct buf message;
	size_t start;

	message.len = 0;
	start = message_begin(&message, type);
	put_span(&message, body);
	message_end(&message, start);
	describe_lines(buf_span(&message),
	    &(struct describe_context){ *opts, 0 }, take_line, NULL);
	return buf_span(&message);
}

/*
 * The first octet of the input is the message type, so that NOTIFICATION and
 * ROUTE-REFRESH are fuzzed here too.
 */
static void
run_open(struct cursor in)
{
	uint8_t type = get8(&in);
	struct span body = cursor_rest(&in);
	struct cursor stream = cursor_on(describe(type, body,
	    &(struct decode_opts){ 0 }));
	struct notification error;
	struct open theirs, back;
	struct buf ours = { 0 };
	struct message m;

	message_get(&in, BGP_MESSAGE_MAX, &m, &error);
	if (message_get(&stream, BGP_MESSAGE_MAX, &m, &error) !=
		FRAMING_WHOLE ||
	    type != BGP_OPEN || !open_decode(&theirs, body, &error))
		return;
	theirs.capabilities &= ~CAP_BIT(CAP_ROLE) &
	    ~CAP_BIT(CAP_SOFTWARE_VERSION);
	open_put(&ours, &theirs);
	MUST(open_decode(&back, message_body(buf_span(&ours)), &error));
	MUST(back.families == theirs.families && back.as4 == theirs.as4);
	buf_free(&ours);
}

/* Adds a seed of one octet and a message's body, and frees the message. */
static void
seed_body(uint8_t first, struct buf *message)
{
	struct buf input = { 0 };

	put8(&input, first);
	put_span(&input, message_body(buf_span(message)));
	fuzz_seed(&input);
	buf_free(message);
}

static void
seed_open(void)
{
	struct open o = { 1, 90, 1, .capabilities = CAP_BIT(CAP_COUNT) - 1,
		ALL_FAMILIES, 1, 3, 3, { 3, 1, 120, true, true }, ROLE_PEER, 1,
		false, 1, "v" };
	struct buf message = { 0 };

	for (int form = 0; form < 2; form++, o.extended = true) {
		open_put(&message, &o);
		seed_body(BGP_OPEN, &message);
	}
	notification_put(&message,
	    &(struct notification){ ERR_CEASE, CEASE_SHUTDOWN, OCTETS("\3bye"),
		NULL });
	seed_body(BGP_NOTIFICATION, &message);
	message_put_refresh(&message, families, REFRESH_REQUEST);
	seed_body(BGP_ROUTE_REFRESH, &message);
}

const struct fuzz_target fuzz_open = { "open", run_open, seed_open };

/*
 * Checks that each NLRI can be formatted, and that encoding and decoding it
 * gives the same key.
 */
static void
try_routes(const struct routes *r, const struct decode_opts *opts)
{
	static struct buf text, wire;
	uint8_t key[KEY_MAX], back[KEY_MAX];

	for (struct cursor c = cursor_on(r->nlri), sent;
	     r->family != NULL && c.left > 0;) {
		enum nlri_result result;

		get_span(&c, nlri_has_path_id(opts, r->family) ? 4 : 0);
		sent = c;
		MUST((result = nlri_get(r->family, &c, key)) != NLRI_MALFORMED);
		MUST(nlri_get_announced(r->family, &sent, back) == result);
		MUST(sent.left == c.left);
		if (result != NLRI_READ)
			continue;
		text.len = wire.len = 0;
		key_describe(&text, r->family, key);
		payload_describe(&text, r->family, key);
		key_inner_prefix(r->family, key);
		nlri_put(r->family, &wire, key);
		MUST(wire.len <= nlri_max(r->family));
		sent = cursor_on(buf_span(&wire));
		MUST(nlri_get(r->family, &sent, back) == NLRI_READ);
		MUST(memcmp(key, back, r->family->key_size) == 0);
	}
}

/* The bits of the first octet of the input choose the decoder's options. */
static void
run_update(struct cursor in)
{
	static struct buf sent;
	uint8_t bits = get8(&in);
	struct decode_opts opts = { bits & 1, bits & 2, bits & 4,
		DIAGNOSTIC_CODE, false, bits & 8 ? ALL_FAMILIES : 0,
		bits & 16 ? ~1U : 0, bits & 32 };
	enum verdict verdict = update_decode(&update, cursor_rest(&in), &opts);

	describe(BGP_UPDATE, cursor_rest(&in), &opts);
	update_family(cursor_rest(&in));
	for (size_t i = 0; verdict != VERDICT_RESET && i < NLRI_LOCATIONS;
	     i++) {
		try_routes(&update.withdrawn[i], &opts);
		try_routes(&update.announced[i], &opts);
	}
	for (int as4 = 0; verdict <= VERDICT_DISCARD && as4 < 2; as4++) {
		sent.len = 0;
		attrs_encode(&sent, &update.attrs, &host4, as4);
		MUST(update_decode_attrs(&again, buf_span(&sent), as4) ==
		    VERDICT_OK);
	}
}

static struct span
sample_nlri(const struct family *f)
{
	static const struct span by_safi[] = {
		[SAFI_UNICAST] = OCTETS("\20\12\1"),
		[SAFI_MULTICAST] = OCTETS("\20\12\1"),
		[SAFI_LABELED] = OCTETS("\50\0\1\1\12\1"),
		[SAFI_MVPN] = OCTETS("\4\22\1\14" RD "\1\1\1\1\2\2\2\2"),
		[SAFI_VPLS] = OCTETS("\0\21" RD "\0\1\0\1\0\10\0\1\1"),
		[SAFI_EVPN] = OCTETS("\3\21" RD "\0\0\0\1\40\1\1\1\1"),
		[SAFI_VPN] = OCTETS("\150\0\1\1" RD "\12\1"),
		[SAFI_FLOW] = OCTETS("\11\3\201\6\5\3\1\305\11\11"),
	};

	return by_safi[f->safi];
}

static void
put_update(struct buf *message, const struct family *f, bool as4)
{
	struct routes r = { f, f->afi, f->safi, sample_nlri(f),
		.nexthop = f->af == AF_INET6 ? host6 : host4 };
	struct buf attrs = { 0 }, element = { 0 };

	attrs_encode(&attrs, &sample, f->id == FAMILY_IPV4 ? &host4 : NULL,
	    as4);
	diagnostic_put_blank(&element, 1, 1,
	    DIAGNOSTIC_TIMESTAMP | DIAGNOSTIC_CHECKSUM);
	attribute_put(&attrs, ATTR_OPTIONAL, DIAGNOSTIC_CODE,
	    buf_span(&element));
	update_put_announce(message, &r, buf_span(&attrs));
	buf_free(&attrs);
	buf_free(&element);
}

static void
seed_update(void)
{
	struct buf message = { 0 };

	FAMILY_FOREACH(f, ALL_FAMILIES) {
		put_update(&message, f, f->id % 2);
		seed_body(f->id % 2, &message);
		update_put_withdraw(&message,
		    &(struct routes){ f, .nlri = sample_nlri(f) },
		    (struct span){ 0 });
		seed_body(1, &message);
	}
}

const struct fuzz_target fuzz_update = { "update", run_update, seed_update };

/* The input is used both as the attribute's value and as an UPDATE's body. */
static void
run_diagnostic(struct cursor in)
{
	static struct buf stripped;
	struct span message = describe(BGP_UPDATE, cursor_rest(&in),
	    &(struct decode_opts){ .diagnostic_code = DIAGNOSTIC_CODE });
	struct attribute a = { .value = cursor_rest(&in) };
	struct diagnostic_element last;
	struct attribute found;
	bool is_inside = diagnostic_find(message, DIAGNOSTIC_CODE, &found);

	if (!diagnostic_last((is_inside ? found : a).value, &last))
		return;
	if (last.timestamp != NULL)
		diagnostic_load_time(last.timestamp, INT64_C(1) << 50);
	if (is_inside && last.checksum != NULL)
		diagnostic_verify(message, last.checksum);
	stripped.len = 0;
	diagnostic_strip(&stripped, (is_inside ? found : a).value);
	MUST(diagnostic_is_valid(buf_span(&stripped)));
}

static void
seed_diagnostic(void)
{
	struct buf input = { 0 }, message = { 0 };

	for (unsigned int tlv_types = 0; tlv_types < 4; tlv_types++)
		diagnostic_put_blank(&input, 1, 1, tlv_types);
	fuzz_seed(&input);
	put_update(&message, families, true);
	put_span(&input, message_body(buf_span(&message)));
	fuzz_seed(&input);
	buf_free(&message);
}

const struct fuzz_target fuzz_diagnostic = { "diagnostic", run_diagnostic,
	seed_diagnostic };

static void
run_rtr(struct cursor in)
{
	static struct buf report;
	struct rtr_pdu pdu, back;

	while (rtr_get(&in, &pdu)) {
		struct cursor sent;

		if (pdu.error == RTR_NO_ERROR) {
			MUST(pdu.prefix.af == AF_UNSPEC ||
			    prefix_valid(&pdu.prefix));
			MUST(pdu.providers.len % 4 == 0);
			MUST(pdu.type != RTR_END_OF_DATA ||
			    pdu.intervals.refresh < pdu.intervals.expire);
			continue;
		}
		report.len = 0;
		rtr_put_error(&report, 1, pdu.error, pdu.whole, pdu.problem);
		sent = cursor_on(buf_span(&report));
		MUST(rtr_get(&sent, &back) && back.error == RTR_NO_ERROR);
	}
}

static void
seed_rtr(void)
{
	struct buf input = { 0 };

	rtr_put_reset_query(&input, 2);
	rtr_put_serial_query(&input, 2, 1, 1);
	rtr_put_error(&input, 2, RTR_NO_DATA, (struct span){ 0 }, "not yet");
	fuzz_seed(&input);
}

const struct fuzz_target fuzz_rtr = { "rtr", run_rtr, seed_rtr };

static void
run_mrt(struct cursor in)
{
	struct mrt_table table = { 0 };
	struct mrt_record record;
	struct mrt_event event;

	while (mrt_next(&in, &record) == 1) {
		if (mrt_event_read(&event, &record) == MRT_READ &&
		    event.message.len > 0)
			update_decode(&update, message_body(event.message),
			    &(struct decode_opts){ event.as4,
				.third_party = true,
				.add_path = event.add_path ? ALL_FAMILIES :
							     0 });
		if (mrt_table_read(&table, &record) != MRT_READ)
			continue;
		VEC_FOREACH(e, &table.entries) {
			MUST(prefix_valid(&e->prefix));
			update_decode_attrs(&update, e->attrs, e->as4);
		}
	}
	mrt_table_free(&table);
}

static void
seed_mrt(void)
{
	static bool (*const writers[])(struct mrt_table_writer *,
	    const struct mrt_path *) = { mrt_put_rib_entry,
		mrt_put_bgp4mp_entry, mrt_put_table_dump };
	static const uint8_t key[KEY_MAX];
	struct mrt_endpoints ends = { host4, host4, 1, 2, 3 };
	struct buf input = { 0 }, message = { 0 };

	for (size_t i = 0; i < UNICAST_FAMILIES * nitems(writers); i++) {
		struct mrt_path path = { &families[i % 2], key, &ends, 0, 0,
			i % 2 ? host6 : host4, &sample };
		struct mrt_table_writer sheet = { 0 };

		mrt_put_peer_index(&sheet, 1, "", &ends, 1);
		writers[i / 2](&sheet, &path);
		mrt_put_prefix_end(&sheet);
		fuzz_seed(&sheet.out);
	}
	put_update(&message, families, true);
	mrt_put_message(&input, 0, &ends, true, false, false,
	    buf_span(&message));
	mrt_put_state(&input, 0, &ends, 1, 2);
	fuzz_seed(&input);
	buf_free(&message);
}

const struct fuzz_target fuzz_mrt = { "mrt", run_mrt, seed_mrt };
