/*
 * This tests how long the state machine holds a neighbor in Idle after the
 * neighbor has used up the memory.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "bgpd/session/bgp/fsm.h"

#define DAY 86400

static struct fsm fsm;
static uint64_t now;

static struct fsm_actions
step(enum fsm_event_type type)
{
	return fsm_step(&fsm,
	    &(struct fsm_event){ type, CONN_IN,
		{ ERR_CEASE, .subcode = CEASE_RESOURCES },
		.message = BGP_KEEPALIVE },
	    now);
}

static int
start(UNUSED void **state)
{
	fsm = (struct fsm){ .settings = { .passive = true, .idle_hold = 30 } };
	now = 1000;
	step(FSM_START);
	return 0;
}

/* Sheds a session of this age in seconds, and returns the hold-off. */
static uint64_t
shed_after(uint64_t age)
{
	struct fsm_actions actions;

	step(FSM_INCOMING);
	step(FSM_OPEN);
	step(FSM_MESSAGE);
	assert_int_equal(fsm_state(&fsm), STATE_ESTABLISHED);
	now += 1000 * age;
	actions = step(FSM_SHED);
	assert_int_equal(actions.items[0].type, DO_CLOSE);
	assert_int_equal(actions.items[0].notification.subcode,
	    CEASE_RESOURCES);
	assert_int_equal(step(FSM_INCOMING).items[0].type, DO_REFUSE);
	return (fsm_deadline(&fsm) - now) / 1000;
}

static void
wait_it_out(void)
{
	now = fsm_deadline(&fsm);
	step(FSM_TICK);
}

static void
the_hold_off_doubles_up_to_a_day(UNUSED void **state)
{
	uint64_t expected = 60;

	for (int i = 0; i < 100; i++) {
		assert_int_equal(shed_after(3600), expected);
		expected = MIN(2 * expected, DAY);
		wait_it_out();
	}
	assert_int_equal(shed_after(DAY), 60);
}

static void
a_pardon_lifts_it_and_forgets(UNUSED void **state)
{
	assert_int_equal(shed_after(1), 60);
	wait_it_out();
	assert_int_equal(shed_after(1), 120);
	step(FSM_CLEAR_IDLE);
	assert_int_equal(shed_after(1), 60);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(the_hold_off_doubles_up_to_a_day, start),
		cmocka_unit_test_setup(a_pardon_lifts_it_and_forgets, start),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
