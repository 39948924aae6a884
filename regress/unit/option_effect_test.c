/* The effects that the option table states, checked against the daemon. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "bgpd/config/grammar/option_syntax.h"
#include "bgpd/session/bgp/capability.h"
#include "regress/unit/loading.h"

/* This neighbor turns on every option whose row says IN_OPEN. */
static const char everything_on[] =
    "AS 1\nrouter-id 192.0.2.1\n"
    "neighbor 192.0.2.2 {\n"
    "remote-as 2\nrole peer\nextended-open yes\n"
    "announce extended message yes\n"
    "announce extended nexthop yes\n"
    "announce enhanced refresh yes\n"
    "announce add-path recv yes\n"
    "announce add-path send all\n"
    "announce graceful notification yes\n"
    "announce policy yes\n"
    "announce software-version yes\n"
    "}\n";

static struct buf
encoded_open(const struct settings *s)
{
	struct open open = capability_local_open(&s->neighbor, &s->global);
	struct buf out = { 0 };

	open_put(&out, &open);
	return out;
}

/*
 * Zeroing an option must change our OPEN if the row says IN_OPEN, and must not
 * unless the row says IN_OPEN or RESETS_SESSION.
 */
static void
in_open_is_true_of_each_row(void **state UNUSED)
{
	struct config *c = load_as("a.conf", text_span(everything_on));
	struct settings on = { 0 };
	struct buf before;

	assert_non_null(c);
	on.global = c->global;
	on.neighbor = c->neighbors.items[0];
	before = encoded_open(&on);
	for (const struct option_def *o = NULL; (o = option_next(o)) != NULL;) {
		struct settings off = on;
		struct buf after;
		bool changed;

		if (o->offset < SETTING(neighbor) ||
		    (o->effects & RESETS_SESSION))
			continue;
		memset((char *)&off + o->offset, 0, o->size);
		after = encoded_open(&off);
		changed = !span_equal(buf_span(&before), buf_span(&after));
		if (changed && !(o->effects & IN_OPEN))
			fail_msg("\"%s\" changes our OPEN, but is not IN_OPEN",
			    o->name);
		if (!changed && (o->effects & IN_OPEN))
			fail_msg(
			    "\"%s\" is IN_OPEN, but our OPEN is the same; is it in everything_on?",
			    o->name);
		buf_free(&after);
	}
	buf_free(&before);
	config_free(c);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(in_open_is_true_of_each_row),
	};

	return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
