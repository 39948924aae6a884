/*
 * Random rules and routes go through the engine's compiled, merged, remembered
 * and shared filters, and through plain_filter.h. The results must be equal.
 */
#include <sys/socket.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <unistd.h>

#include <cmocka.h>

#include "common/wire/update.h"
#include "bgpd/config/load.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/export/export_policy.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/import/update_in.h"
#include "bgpd/rde/lifecycle/peer_fsm.h"
#include "bgpd/rde/rib/instance.h"
#include "regress/unit/plain_filter.h"

#define SEEDS	 400
#define UPDATES	 12
#define PREFIXES 8
#define OUR_AS	 100

static const struct plain_neighbor neighbors[] = {
	{ { AF_INET, { 192, 0, 2, 1 }, 0 }, 1, "a" },
	{ { AF_INET, { 192, 0, 2, 2 }, 0 }, 2, "a" },
	{ { AF_INET, { 192, 0, 2, 3 }, 0 }, 2, "b" },
	{ { AF_INET, { 192, 0, 2, 4 }, 0 }, 3, "b" },
	{ { AF_INET, { 192, 0, 2, 5 }, 0 }, 70000, "b" },
	{ { AF_INET, { 192, 0, 2, 6 }, 0 }, 70000, "b" },
	{ { AF_INET, { 192, 0, 2, 7 }, 0 }, 70001, "b" },
	{ { AF_INET, { 192, 0, 2, 8 }, 0 }, OUR_AS, "c" },
};

/*
 * The grammar of the random files. A capital letter in <> stands for one of
 * its row's alternatives.
 */
/* clang-format off */
static const char *const grammar[26] = {
	['A' - 'A'] = "1|2|3|4|70000",
	['B' - 'A'] = "<A>|!= <A>|2 - 3|2 >< 3|neighbor-as|!= neighbor-as|local-as|"
	    "as-set ases|{ <A> <A> }",
	['C' - 'A'] = "community <F>:<F>|large-community <F>:<F>:<F>|"
	    "ext-community rt <G>:<F>",
	['D' - 'A'] = "community <G>:<G>|large-community <G>:<G>:<G>|"
	    "ext-community rt <G>:<G>",
	['E' - 'A'] = "community delete <F>:<F>|large-community delete <F>:<F>:*|"
	    "ext-community delete rt <G>:<F>",
	['F' - 'A'] = "<G>|*",
	['G' - 'A'] = "1|2|3|1|2|3|neighbor-as|local-as",
	['H' - 'A'] = "64512|64513|64514",
	['I' - 'A'] = "<V> to <J> community <F>:<H> <S>\n",
	['J' - 'A'] = "192.0.2.5|192.0.2.6|192.0.2.7|AS 70000|AS 70001|<N>",
	['K' - 'A'] = "| or-longer| prefixlen >= 17| prefixlen 17 - 18| maxlen 18",
	['L' - 'A'] = "<K>|<K>| prefixlen 17 >< 18| prefixlen != 17",
	['M' - 'A'] = "||<C>|<C>|<C> <C>|AS <B>|source-as <B>|transit-as <B>|"
	    "peer-as <B>|max-as-len 2|max-as-seq 1|max-communities 1|"
	    "max-large-communities 1|nexthop neighbor|nexthop 192.0.2.9|"
	    "ovs valid|ovs invalid|ovs not-found",
	['N' - 'A'] = "any|any|any|ebgp|ibgp|group a|group b|AS 2|192.0.2.1|"
	    "192.0.2.2|192.0.2.4|{ 192.0.2.3 192.0.2.5 }",
	['O' - 'A'] = "<P> maxlen 18 source-as <A>|<P> source-as <A>",
	['P' - 'A'] = "10.0.0.0/15|10.0.0.0/16|10.1.0.0/16",
	['Q' - 'A'] = "|||prefix <P><L>|prefix { <P><L> <P><L> <P><L> }|"
	    "prefix-set some|prefix-set some or-longer|origin-set origins|"
	    "inet prefixlen < 18",
	['R' - 'A'] = "<V> from <N> <Q> <M> <S>\n|<V> to <N> <Q> <M> <S>\n",
	['S' - 'A'] = "||set <D>|set <E>|set { <E> <D> }|set localpref 50|"
	    "set localpref -70|set med +2147483647|set med 3|set weight +1|"
	    "set origin egp|set prepend-self 2|set prepend-neighbor 1|"
	    "set nexthop 192.0.2.9|set nexthop self|set nexthop blackhole",
	['V' - 'A'] = "allow|allow|deny|match|match|match|allow quick|deny quick",
};
/* clang-format on */

static uint64_t seed, dice;
static struct buf text;
static size_t allowed, denied, excepted;

static uint32_t
roll(uint32_t sides)
{
	dice = dice * 6364136223846793005 + 1442695040888963407;
	return (dice >> 33) % sides;
}

static void
expand(const char *s, size_t len)
{
	for (const char *end = s + len; s < end; s++) {
		const char *row;
		size_t choices = 1;

		if (end - s < 3 || s[0] != '<' || s[2] != '>') {
			put8(&text, *s);
			continue;
		}
		row = grammar[(size_t)(s[1] - 'A') % nitems(grammar)];
		for (const char *c = row; *c != '\0'; c++)
			choices += *c == '|';
		for (size_t skip = roll(choices); skip > 0; skip--)
			row += strcspn(row, "|") + 1;
		expand(row, strcspn(row, "|"));
		s += 2;
	}
}

static const char random_body[] =
    "prefix-set some { <P><K> <P><K> }\n"
    "origin-set origins { <O> <O> <O> }\n"
    "roa-set { <O> <O> <O> }\n"
    "as-set ases { <A> <A> }\n"
    "allow from any\nallow to any\n"
    "<R><R><R><I><R><R><R><I><R><R><R><R><I><R><R><R><R>";

static struct config *
make_config(const char *body)
{
	char path[] = "/tmp/filter_test.XXXXXX";
	struct buf messages = { 0 };
	struct config *config;
	int fd = mkstemp(path);

	text.len = 0;
	buf_printf(&text, "AS %d\nenforce neighbor-as no\n", OUR_AS);
	for (size_t i = 0; i < nitems(neighbors); i++)
		buf_printf(&text, "group %s { neighbor %s { remote-as %u } }\n",
		    neighbors[i].group, ADDR_TEXT(&neighbors[i].addr),
		    neighbors[i].as);
	expand(body, strlen(body));
	assert_int_equal(write(fd, text.data, text.len), text.len);
	config = config_load(path, NULL, &messages);
	close(fd);
	unlink(path);
	if (config == NULL)
		fail_msg("%s", buf_string(&messages));
	buf_free(&messages);
	return config;
}

static void
random_route(struct plain_route *r)
{
	static const uint32_t ases[] = { 1, 2, 2, 3, 4, 70000 };
	static const uint32_t fields[] = { 1, 2, 3, OUR_AS, 64512, 64513 };

	memset(r, 0, sizeof(*r));
	r->from = &neighbors[roll(nitems(neighbors) - 1)];
	r->nexthop = roll(4) > 0 ? r->from->addr : neighbors[0].addr;
	r->localpref = DEFAULT_LOCAL_PREF;
	r->med = roll(3);
	for (size_t n = 1 + roll(4); n > 0; n--)
		r->path[r->hops++] = ases[roll(nitems(ases))];
	for (size_t n = roll(7); n > 0; n--) {
		static const char *const subtypes[] = { NULL, "rt", NULL };
		struct action add = { .kind = ACTION_COMMUNITY_ADD };
		enum community_kind kind = roll(COMMUNITY_KINDS);
		char spelled[64];

		snprintf(spelled, sizeof(spelled), "%u:%u:%u", fields[roll(4)],
		    fields[roll(nitems(fields))], fields[roll(4)]);
		if (kind != COMMUNITY_LARGE)
			*strrchr(spelled, ':') = '\0';
		assert_null(community_parse(&add.community, kind,
		    subtypes[kind], spelled));
		plain_act(&(struct plain_run){ rde.config, r->from, r }, &add);
	}
}

static int
compare_communities(const void *a, const void *b)
{
	return memcmp(a, b, COMMUNITY_MAX);
}

/* The spans last until the next call. */
static struct attrs
attrs_of(struct plain_route *r)
{
	static struct buf parts[PART_AS_PATH + 1];
	struct attrs a = { .med = r->med,
		.has = ATTRS_MED,
		.origin = r->origin };

	for (size_t part = 0; part < nitems(parts); part++)
		parts[part].len = 0;
	put8(&parts[PART_AS_PATH], AS_SEQUENCE);
	put8(&parts[PART_AS_PATH], r->hops);
	for (size_t i = 0; i < r->hops; i++)
		put32(&parts[PART_AS_PATH], r->path[i]);
	for (size_t kind = 0; kind < COMMUNITY_KINDS; kind++) {
		qsort(r->communities[kind], r->counts[kind], COMMUNITY_MAX,
		    compare_communities);
		for (size_t i = 0; i < r->counts[kind]; i++)
			put_bytes(&parts[kind], r->communities[kind][i],
			    community_size(kind));
	}
	for (size_t part = 0; part < nitems(parts); part++)
		a.part[part] = buf_span(&parts[part]);
	return a;
}

static bool
agrees(uint32_t id, struct plain_route *plain)
{
	struct attrs a = attrs_of(plain);
	struct attrset r;

	attrset_unpack(id, &r);
	for (size_t part = 0; part < PART_COUNT; part++)
		if (!span_equal(r.attrs.part[part], a.part[part]))
			return false;
	return r.attrs.localpref == plain->localpref &&
	    r.attrs.med == plain->med && r.weight == plain->weight &&
	    r.attrs.origin == plain->origin &&
	    r.nexthop_mode == plain->nexthop_mode &&
	    addr_equal(&nexthop_at(r.nexthop)->addr, &plain->nexthop);
}

/* Puts `plain` through the plain filter, and holds the result to `id`. */
static bool
check(uint32_t id, struct plain_route *plain, size_t neighbor,
    enum direction direction)
{
	struct plain_run run = { rde.config, &neighbors[neighbor], plain };
	bool passes = plain_filter(&run, direction) &&
	    (direction == INBOUND || run.neighbor != plain->from);

	if (passes ? id == 0 || !agrees(id, plain) : id != 0)
		fail_msg("seed %d: %s %s %s differs under\n%s", (int)seed,
		    PREFIX_TEXT(&plain->prefix),
		    direction == INBOUND ? "from" : "to",
		    ADDR_TEXT(&run.neighbor->addr), buf_string(&text));
	allowed += passes;
	denied += !passes;
	return passes;
}

static void
send_update(struct plain_route *r, const struct prefix *prefixes, bool announce)
{
	struct import_cache cache;
	struct buf nlri = { 0 }, attrs = { 0 }, message = { 0 };
	struct routes routes = { .family = &families[FAMILY_IPV4] };
	struct attrs a = attrs_of(r);
	uint8_t key[KEY_MAX];

	for (size_t i = 0; i < PREFIXES; i++) {
		key_from_prefix(&prefixes[i], key);
		nlri_put(routes.family, &nlri, key);
	}
	routes.nlri = buf_span(&nlri);
	attrs_encode(&attrs, &a, &r->nexthop, true);
	if (announce)
		update_put_announce(&message, &routes, buf_span(&attrs));
	else
		update_put_withdraw(&message, &routes, (struct span){ 0 });
	import_cache_begin(&cache);
	update_in_process(&cache, peers[1 + (r->from - neighbors)],
	    (struct span){ message.data + BGP_HEADER_LEN,
		message.len - BGP_HEADER_LEN });
	import_cache_end(&cache);
	buf_free(&nlri);
	buf_free(&attrs);
	buf_free(&message);
}

static void
check_exports(size_t to, const struct plain_route *accepted,
    const uint32_t *ids)
{
	struct update_group_key group_key = update_group_key_of(rde.runtime,
	    peers[1 + to], &default_instance.tables[FAMILY_IPV4]);
	static struct plain_route copy;
	struct export_cache cache;

	export_cache_begin(&cache, &group_key);
	for (size_t i = 0; i < PREFIXES; i++) {
		struct adjout_entry adjout;
		uint32_t due;

		if (ids[i] == 0)
			continue;
		assert_true(export_policy_apply(&cache, ids[i], &due));
		adjout = adjout_unpack(due);
		excepted += adjout.count > 0;
		copy = accepted[i];
		check(adjout_for(&adjout, peers[1 + to]), &copy, to, OUTBOUND);
	}
	export_cache_end(&cache);
}

static void
try_an_update(void)
{
	static struct plain_route offered, accepted[PREFIXES];
	struct rib_table *t = &default_instance.tables[FAMILY_IPV4];
	struct prefix prefixes[PREFIXES];
	uint32_t ids[PREFIXES];

	random_route(&offered);
	for (size_t i = 0; i < PREFIXES; i++)
		prefixes[i] = prefix_make(&(struct addr){ AF_INET,
					      { 10, roll(3), roll(256) }, 0 },
		    15 + roll(5));
	send_update(&offered, prefixes, true);
	for (uint32_t id = 1; id < nexthops.end; id++)
		if (nexthop_at(id)->reach == REACH_PENDING)
			nexthop_at(id)->reach = REACH_VALID;

	for (size_t i = 0; i < PREFIXES; i++) {
		ids[i] = rib_find_prefix(t, &prefixes[i]);
		rib_decide(t, ids[i]);
		accepted[i] = offered;
		accepted[i].prefix = prefixes[i];
		if (!check(entry_best(entry_at(t, ids[i])), &accepted[i],
			offered.from - neighbors, INBOUND))
			ids[i] = 0;
	}
	for (size_t to = 0; to < nitems(neighbors); to++)
		check_exports(to, accepted, ids);
	send_update(&offered, prefixes, false);
}

static void
load_setup(const char *body)
{
	struct runtime_config *old = rde.runtime;

	rde.runtime = runtime_config_new(make_config(body), false);
	rde.config = rde.runtime->config;
	peer_fsm_configure_all();
	if (old != NULL) {
		struct config *config = old->config;

		runtime_config_free(old);
		config_free(config);
	}
}

static int
bring_neighbors_up(UNUSED void **state)
{
	static const struct channel_ops nobody;
	int pair[2];

	assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, pair), 0);
	rde.parent = rde.sessions = channel_open(pair[0], &nobody, NULL);
	rib_init();
	advertised_init();
	peer_fsm_init();
	update_in_init();
	load_setup(random_body);
	for (size_t i = 0; i < nitems(neighbors); i++)
		peer_fsm_up(&default_instance, 1 + i,
		    &(struct msg_session){ .remote = neighbors[i].addr,
			.remote_as = neighbors[i].as,
			.local_as = OUR_AS,
			.as4 = true,
			.families = FAMILY_BIT(FAMILY_IPV4),
			.message_max = BGP_MESSAGE_MAX,
			.local[0] = { AF_INET, { 192, 0, 2, 100 }, 0 } });
	return 0;
}

static void
compiled_filters_equal_plain_ones(UNUSED void **state)
{
	for (seed = 1; seed <= SEEDS; seed++) {
		dice = seed;
		load_setup(random_body);
		for (int n = 0; n < UPDATES; n++)
			try_an_update();
	}
	assert_true(allowed > denied / 2 && denied > allowed / 8);
	assert_true(excepted > SEEDS);
	assert_int_equal(intern_count(&attrset_pool), 0);
	assert_int_equal(intern_count(&adjout_pool), 0);
}

static void
members_with_aliases_share_a_program(UNUSED void **state)
{
	struct rib_table *t = &default_instance.tables[FAMILY_IPV4];
	const struct filter_program *first;

	load_setup("deny to { 192.0.2.5 192.0.2.6 } community 0:64512\n"
		   "deny to 192.0.2.7 community 0:64513\n"
		   "deny to { AS 70000 AS 70001 } community NO_EXPORT\n");
	first = update_group_key_of(rde.runtime, peers[5], t).program;
	assert_int_equal(first->count, 2);
	assert_ptr_equal(update_group_key_of(rde.runtime, peers[6], t).program,
	    first);
	assert_ptr_equal(update_group_key_of(rde.runtime, peers[7], t).program,
	    first);
}

/* This function exists only in a build with the leak checker. */
void __lsan_register_root_region(const void *, size_t) __attribute__((weak));

/*
 * The neighbors stay up, and their next hops own memory. The leak checker does
 * not look for pointers in mapped memory, such as a slab's, unless it is told.
 */
static int
show_nexthops_to_leak_checker(UNUSED void **state)
{
	if (__lsan_register_root_region != NULL)
		VEC_FOREACH(chunk, &nexthops.chunks)
			__lsan_register_root_region(*chunk,
			    slab_chunk_bytes(&nexthops));
	return 0;
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(compiled_filters_equal_plain_ones),
		cmocka_unit_test(members_with_aliases_share_a_program),
	};

	return cmocka_run_group_tests(tests, bring_neighbors_up,
	    show_nexthops_to_leak_checker);
}
