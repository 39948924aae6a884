/*
 * These tests follow keys from a configuration to BSD's PF_KEY socket, and
 * check that they are deleted again. The model of the kernel identifies an SA
 * by its type, SPI and destination.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#undef RUNDIR
#define RUNDIR "."

/* NOLINTBEGIN(bugprone-suspicious-include) */
#include "bgpd/os/bsd/sa_statefile.c"
#include "bgpd/os/bsd/ipsec.c"
/* NOLINTEND(bugprone-suspicious-include) */
#include "bgpd/parent/net/auth.h"
#include "regress/unit/loading.h"

#define HEAD "AS 64500\nrouter-id 192.0.2.1\n"
#define NEIGHBOR(host, settings) \
	"neighbor 192.0.2." host " {\nremote-as 64501\n" settings "\n}\n"
#define CACHE(host, settings) "rtr 192.0.2." host " {\n" settings "\n}\n"
#define PASSWORD(text)	      "tcp md5sig password " text "-of-some-length"
#define LOCAL		      "local-address 192.0.2.1\n"
#define AH(direction, spi)                \
	"ipsec ah " direction " spi " spi \
	" md5 6b657900000000000000000000000000\n"

struct held {
	uint8_t type, spi[4], to[8];
	uint8_t key[3]; /* its beginning */
};

const enum pfkey_dialect keysock_dialect = PFKEY_OPENBSD;

static VEC(struct held) kernel;
static unsigned int additions;
static int flows;
static struct buf request;
static void (*on_doubt)(void);
static struct config *config;

void
keysock_watch(void (*on_deletion)(void))
{
	on_doubt = on_deletion;
}

struct buf *
keysock_begin(void)
{
	request.len = 0;
	return &request;
}

/* With IPv4, the SA is at 16, the destination at 56, and the key at 80. */
int
keysock_commit(void)
{
	struct held sa = { .type = request.data[3] };
	bool add = request.data[1] == PFKEY_ADD;

	if (request.data[1] >= PFKEY_OPENBSD_ADD_FLOW) {
		flows += request.data[1] == PFKEY_OPENBSD_ADD_FLOW ? 1 : -1;
		return 0;
	}
	memcpy(sa.spi, request.data + 20, sizeof(sa.spi));
	memcpy(sa.to, request.data + 64, sizeof(sa.to));
	for (size_t i = 0; i < kernel.count; i++) {
		if (memcmp(&kernel.items[i], &sa, offsetof(struct held, key)) !=
		    0)
			continue;
		if (!add)
			VEC_SWAP_OUT(&kernel, i);
		return add ? EEXIST : 0;
	}
	if (!add)
		return ESRCH;
	memcpy(sa.key, request.data + 88, sizeof(sa.key));
	VEC_PUSH(&kernel, sa);
	additions++;
	return 0;
}

static size_t
count_with(const char *key)
{
	size_t count = 0;

	VEC_FOREACH(sa, &kernel)
		count += memcmp(sa->key, key, sizeof(sa->key)) == 0;
	return count;
}

static void
install(const char *text)
{
	struct config *old = config;

	if ((config = load_as("bgpd.conf", text_span(text))) == NULL)
		fail_msg("%s", buf_string(&messages));
	auth_number_keys(config, old);
	additions = 0;
	auth_install(config);
	os_ipsec_purge();
	if (old != NULL)
		config_free(old);
}

static void
keys_follow_the_configuration(UNUSED void **state)
{
	install(HEAD NEIGHBOR("2", PASSWORD("one"))
		NEIGHBOR("3", PASSWORD("two")) NEIGHBOR("4", ""));
	assert_int_equal(count_with("one"), 2);
	assert_int_equal(count_with("two"), 2);

	install(HEAD NEIGHBOR("2", PASSWORD("one"))
		NEIGHBOR("3", PASSWORD("new")));
	assert_int_equal(additions, 2);
	assert_int_equal(count_with("new"), 2);
	assert_int_equal(kernel.count, 4);

	install(HEAD NEIGHBOR("2", PASSWORD("one")));
	assert_int_equal(additions, 0);
	assert_int_equal(kernel.count, 2);

	kernel.count = 1;
	on_doubt();
	assert_int_equal(count_with("one"), 2);
}

static void
an_address_has_one_key(UNUSED void **state)
{
	install(HEAD NEIGHBOR("2", PASSWORD("one"))
		CACHE("2", PASSWORD("one")));
	assert_string_equal(config_connection(config, 1)->auth_error, "");
	install(HEAD NEIGHBOR("2", PASSWORD("one"))
		CACHE("2", PASSWORD("two")));
	assert_non_null(strstr(config_connection(config, 1)->auth_error,
	    "MD5"));
	assert_int_equal(count_with("one"), 2);
	assert_int_equal(kernel.count, 2);
}

static void
with_ike_there_are_only_flows(UNUSED void **state)
{
	install(HEAD NEIGHBOR("2", LOCAL AH("in", "1000") AH("out", "1001")));
	assert_int_equal(count_with("key"), 2);
	assert_int_equal(kernel.count, 2);
	assert_int_equal(flows, 2);

	install(HEAD NEIGHBOR("3", LOCAL "ipsec esp ike"));
	assert_int_equal(kernel.count, 0);
	assert_int_equal(flows, 2);

	install(HEAD);
	assert_int_equal(flows, 0);
}

static void
the_next_run_removes_what_a_crash_left(UNUSED void **state)
{
	int fd;

	install(HEAD NEIGHBOR("5", PASSWORD("old")));
	assert_int_not_equal(fd = open(file_name, O_WRONLY | O_APPEND), -1);
	assert_int_equal(write(fd, "torn", 4), 4);
	close(fd);
	VEC_FREE(&items);
	VEC_PUSH(&kernel, (struct held){ PFKEY_OPENBSD_ESP, .key = "IKE" });

	sa_statefile_open("another daemon");
	assert_int_equal(items.count, 0);
	sa_statefile_open(config->sockets.items->path);
	auth_close();
	assert_int_equal(kernel.count, 1);
	assert_int_equal(count_with("IKE"), 1);
	assert_int_equal(access(file_name, F_OK), -1);
}

static int
enter_folder(void **state)
{
	return make_folder(state) || chdir(folder) == -1;
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(keys_follow_the_configuration),
		cmocka_unit_test(an_address_has_one_key),
		cmocka_unit_test(with_ike_there_are_only_flows),
		cmocka_unit_test(the_next_run_removes_what_a_crash_left),
	};

	return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
