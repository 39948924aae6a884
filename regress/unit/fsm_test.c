#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

#include "bgpd/session/bgp/fsm.h"

#define SECOND UINT64_C(1000)

static struct fsm fsm;
static uint64_t now;

static void
begin(struct fsm_settings settings)
{
	settings.connect_retry = 120;
	settings.idle_hold = 30;
	fsm = (struct fsm){ .settings = settings, .seed = 7 };
	now = SECOND;
}

/*
 * Runs one event, and returns the actions as text, such as "close-in 6/7,
 * up-out".
 */
static const char *
step(struct fsm_event event)
{
	static const char *const names[] = { [DO_CONNECT] = "connect",
		[DO_ACCEPT] = "accept",
		[DO_REFUSE] = "refuse",
		[DO_SEND_OPEN] = "open",
		[DO_SEND_KEEPALIVE] = "keepalive",
		[DO_SESSION_UP] = "up",
		[DO_SESSION_DOWN] = "down",
		[DO_CLOSE] = "close" };
	static struct buf text;
	struct fsm_actions actions = fsm_step(&fsm, &event, now);

	text.len = 0;
	for (size_t i = 0; i < actions.count; i++) {
		const struct fsm_action *a = &actions.items[i];
		const struct notification *n = &a->notification;

		buf_printf(&text, "%s%s-%s", i > 0 ? ", " : "", names[a->type],
		    a->dir == CONN_IN ? "in" : "out");
		if (n->code != 0)
			buf_printf(&text, " %u/%u", n->code, n->subcode);
		if (n->data.len > 0)
			buf_printf(&text, "/%u", n->data.data[0]);
	}
	return buf_string(&text);
}

#define STEP(...)	       step((struct fsm_event){ .type = __VA_ARGS__ })
#define EXPECT(actions, ...)   assert_string_equal(STEP(__VA_ARGS__), actions)
#define assert_state(expected) assert_int_equal(fsm_state(&fsm), expected)
#define CEASE(why)	       .notification = { .code = ERR_CEASE, .subcode = why }

/* Lets the next timer expire, which must take this long, less any jitter. */
static const char *
wait_about(uint64_t seconds)
{
	uint64_t due = fsm_deadline(&fsm);

	assert_in_range(due - now, seconds * 750, seconds * SECOND);
	now = due - 1;
	EXPECT("", FSM_TICK);
	now = due;
	return STEP(FSM_TICK);
}

/* Lets time pass; returns the first actions that are not a KEEPALIVE. */
static const char *
keep_alive(uint64_t seconds, bool they_send, bool they_read)
{
	uint64_t end = now + seconds * SECOND;

	while (fsm_deadline(&fsm) != 0 && fsm_deadline(&fsm) <= end) {
		const char *actions;

		now = fsm_deadline(&fsm);
		if (strcmp(actions = STEP(FSM_TICK), "keepalive-in") != 0)
			return actions;
		if (they_read)
			STEP(FSM_WROTE, CONN_IN);
		if (they_send)
			STEP(FSM_MESSAGE, CONN_IN, .message = BGP_KEEPALIVE);
	}
	now = end;
	return "";
}

static void
they_establish(uint32_t holdtime)
{
	EXPECT("accept-in, open-in", FSM_INCOMING);
	EXPECT("keepalive-in", FSM_OPEN, CONN_IN, .seconds = holdtime);
	EXPECT("up-in", FSM_MESSAGE, CONN_IN, .message = BGP_KEEPALIVE);
}

static void
begin_established(uint32_t holdtime)
{
	begin((struct fsm_settings){ .passive = true });
	EXPECT("", FSM_START);
	they_establish(holdtime);
}

static void
begin_connecting(void)
{
	begin((struct fsm_settings){ 0 });
	EXPECT("connect-out", FSM_START);
}

static void
a_connect_goes_through_every_state(UNUSED void **state)
{
	begin_connecting();
	assert_state(STATE_CONNECT);
	EXPECT("open-out", FSM_CONNECTED);
	assert_state(STATE_OPENSENT);
	EXPECT("keepalive-out", FSM_OPEN, .seconds = 90);
	assert_state(STATE_OPENCONFIRM);
	EXPECT("up-out", FSM_MESSAGE, .message = BGP_KEEPALIVE);
	assert_state(STATE_ESTABLISHED);
	assert_string_equal(wait_about(30), "keepalive-out");
}

static void
a_refused_connect_listens_and_tries_again(UNUSED void **state)
{
	begin_connecting();
	assert_string_equal(wait_about(120), "close-out, connect-out");
	EXPECT("close-out", FSM_LOST);
	assert_state(STATE_ACTIVE);
	assert_string_equal(wait_about(120), "connect-out");
	EXPECT("close-out", FSM_LOST);
	they_establish(90);
	assert_int_equal(fsm_timer_due(&fsm, TIMER_CONNECT_RETRY), 0);
}

static void
a_passive_neighbor_needs_no_timer(UNUSED void **state)
{
	begin((struct fsm_settings){ .passive = true });
	EXPECT("refuse-in", FSM_INCOMING);
	EXPECT("", FSM_START);
	STEP(FSM_INCOMING);
	EXPECT("close-in", FSM_LOST, CONN_IN);
	assert_state(STATE_ACTIVE);
	assert_int_equal(fsm_deadline(&fsm), 0);
}

static void
delay_open_ends_by_time_or_by_their_open(UNUSED void **state)
{
	begin((struct fsm_settings){ .delay_open = 5 });
	STEP(FSM_START);
	EXPECT("", FSM_CONNECTED);
	assert_state(STATE_CONNECT);
	assert_string_equal(wait_about(5), "open-out");
	STEP(FSM_LOST);
	EXPECT("accept-in", FSM_INCOMING);
	assert_state(STATE_ACTIVE);
	EXPECT("open-in, keepalive-in", FSM_OPEN, CONN_IN, .seconds = 90);
	assert_int_equal(fsm_timer_due(&fsm, TIMER_DELAY_OPEN), 0);
}

static void
silence_ends_every_state(UNUSED void **state)
{
	begin_connecting();
	STEP(FSM_CONNECTED);
	assert_string_equal(wait_about(240), "close-out 4/0");

	STEP(FSM_INCOMING);
	STEP(FSM_OPEN, CONN_IN, .seconds = 9);
	assert_string_equal(keep_alive(8, false, true), "");
	assert_string_equal(keep_alive(1, false, true), "close-in 4/0");

	they_establish(90);
	assert_string_equal(keep_alive(3600, true, true), "");
	assert_string_equal(keep_alive(90, false, true),
	    "close-in 4/0, down-in");
}

static void
hold_time_zero_runs_no_timer(UNUSED void **state)
{
	begin_established(0);
	STEP(FSM_WROTE, CONN_IN);
	STEP(FSM_PAUSE, CONN_IN);
	STEP(FSM_RESUME, CONN_IN);
	STEP(FSM_MESSAGE, CONN_IN, .message = BGP_UPDATE);
	assert_int_equal(fsm_deadline(&fsm), 0);
}

static void
keepalives_are_jittered_but_a_second_apart(UNUSED void **state)
{
	uint64_t least = UINT64_MAX, most = 0;

	begin_established(90);
	for (int i = 0; i < 1000; i++) {
		STEP(FSM_WROTE, CONN_IN);
		least = MIN(least, fsm_deadline(&fsm) - now);
		most = MAX(most, fsm_deadline(&fsm) - now);
	}
	assert_in_range(least, 22500, 23000);
	assert_in_range(most, 29500, 30000);
	begin_established(3);
	assert_int_equal(fsm_deadline(&fsm) - now, SECOND);
}

static void
a_neighbor_that_never_reads_is_dropped(UNUSED void **state)
{
	static const uint32_t cases[][2] = { { 3, 90 }, { 240, 480 } };

	for (size_t i = 0; i < nitems(cases); i++) {
		begin_established(cases[i][0]);
		assert_string_equal(keep_alive(cases[i][1] - 1, true, false),
		    "");
		assert_string_equal(keep_alive(1, true, false),
		    "close-in 8/0, down-in");
	}
}

static void
our_own_pause_is_not_held_against_them(UNUSED void **state)
{
	begin_established(3);
	STEP(FSM_PAUSE, CONN_IN);
	assert_string_equal(wait_about(1), "keepalive-in");
	assert_string_equal(keep_alive(600, false, true), "");
	STEP(FSM_RESUME, CONN_IN);
	assert_string_equal(keep_alive(2, false, true), "");
	assert_string_equal(keep_alive(1, false, true),
	    "close-in 4/0, down-in");
}

static void
an_unexpected_message_names_state_and_type(UNUSED void **state)
{
	begin_connecting();
	STEP(FSM_CONNECTED);
	EXPECT("close-out 5/1/4", FSM_MESSAGE, .message = BGP_KEEPALIVE);
	STEP(FSM_INCOMING);
	STEP(FSM_OPEN, CONN_IN);
	EXPECT("close-in 5/2/2", FSM_MESSAGE, CONN_IN, .message = BGP_UPDATE);
	they_establish(90);
	EXPECT("close-in 5/3/1, down-in", FSM_OPEN, CONN_IN);
}

static void
a_collision_keeps_the_preferred_one_in_either_order(UNUSED void **state)
{
	static const struct {
		enum conn_dir first, second, preferred;
		const char *actions;
	} cases[] = {
		{ CONN_OUT, CONN_IN, CONN_OUT, "close-in 6/7" },
		{ CONN_OUT, CONN_IN, CONN_IN, "close-out 6/7, keepalive-in" },
		{ CONN_IN, CONN_OUT, CONN_OUT, "close-in 6/7, keepalive-out" },
		{ CONN_IN, CONN_OUT, CONN_IN, "close-out 6/7" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		enum conn_dir winner = cases[i].preferred;

		begin_connecting();
		STEP(FSM_INCOMING);
		STEP(FSM_CONNECTED);
		STEP(FSM_OPEN, cases[i].first, .preferred = winner);
		EXPECT(cases[i].actions, FSM_OPEN, cases[i].second,
		    .preferred = winner);
		EXPECT(winner == CONN_IN ? "up-in" : "up-out", FSM_MESSAGE,
		    winner, .message = BGP_KEEPALIVE);
		assert_int_equal(fsm.failures, 0);
	}
}

static void
an_error_on_one_connection_leaves_the_other(UNUSED void **state)
{
	begin_connecting();
	STEP(FSM_CONNECTED);
	STEP(FSM_INCOMING);
	EXPECT("close-in 2/0", FSM_ERROR, CONN_IN,
	    .notification.code = ERR_OPEN);
	assert_state(STATE_OPENSENT);
	assert_int_equal(fsm_timer_due(&fsm, TIMER_IDLE_HOLD), 0);
}

static void
an_established_session_wins_a_collision(UNUSED void **state)
{
	begin_connecting();
	STEP(FSM_CONNECTED);
	STEP(FSM_INCOMING);
	EXPECT("close-in 6/7, accept-in, open-in", FSM_INCOMING);
	STEP(FSM_OPEN);
	EXPECT("close-in 6/7, up-out", FSM_MESSAGE, .message = BGP_KEEPALIVE);
	EXPECT("refuse-in 6/7", FSM_INCOMING);
	assert_state(STATE_ESTABLISHED);

	/* The neighbor had chosen the connection that we closed. */
	EXPECT("close-out, down-out", FSM_NOTIFIED, CEASE(CEASE_COLLISION));
	assert_string_equal(wait_about(2), "connect-out");
}

static void
idle_hold_doubles_and_recovers(UNUSED void **state)
{
	static const uint32_t holds[] = { 30, 60, 120, 240, 480, 960, 960 };

	begin_connecting();
	for (size_t i = 0; i < nitems(holds); i++) {
		STEP(FSM_CONNECTED);
		STEP(FSM_NOTIFIED, .notification.code = ERR_OPEN);
		assert_state(STATE_IDLE);
		assert_int_equal(fsm_timer_interval(&fsm, TIMER_IDLE_HOLD),
		    holds[i]);
		assert_string_equal(wait_about(holds[i]), "connect-out");
	}
	STEP(FSM_LOST);
	they_establish(90);
	keep_alive(300, true, true);
	STEP(FSM_LOST, CONN_IN);
	assert_string_equal(wait_about(30), "connect-out");
}

static void
a_flapping_neighbor_loses_its_fast_reconnect(UNUSED void **state)
{
	begin_established(90);
	for (int i = 0; i < 5; i++) {
		EXPECT("close-in, down-in", FSM_LOST, CONN_IN);
		they_establish(90);
	}
	STEP(FSM_LOST, CONN_IN);
	EXPECT("refuse-in", FSM_INCOMING);
	wait_about(960);
	they_establish(90);
}

static void
their_resets_are_not_flaps(UNUSED void **state)
{
	begin_established(90);
	for (int i = 0; i < 20; i++) {
		STEP(FSM_NOTIFIED, CONN_IN, CEASE(CEASE_RESET));
		they_establish(90);
	}
}

static void
a_reset_connects_at_once_and_soon_again(UNUSED void **state)
{
	begin_established(90);
	fsm.settings.passive = false;
	EXPECT("close-in 6/4, down-in, connect-out", FSM_RESET,
	    CEASE(CEASE_RESET));
	for (int i = 0; i < 4; i++) {
		STEP(FSM_LOST);
		assert_string_equal(wait_about(i < 3 ? 2 : 120), "connect-out");
	}
}

static void
a_stop_during_idle_hold_lasts(UNUSED void **state)
{
	begin_established(90);
	STEP(FSM_LOST, CONN_IN);
	EXPECT("", FSM_STOP, CEASE(CEASE_SHUTDOWN));
	assert_int_equal(fsm_deadline(&fsm), 0);
	EXPECT("", FSM_RESET, CEASE(CEASE_RESET));
	EXPECT("refuse-in", FSM_INCOMING);
}

static void
hold_idle_lasts_until_its_time_or_a_clear(UNUSED void **state)
{
	begin_established(90);
	EXPECT("close-in 6/1, down-in", FSM_HOLD_IDLE, CEASE(CEASE_MAX_PREFIX),
	    .seconds = 60);
	STEP(FSM_STOP);
	STEP(FSM_START);
	STEP(FSM_RESET);
	EXPECT("refuse-in", FSM_INCOMING);
	assert_int_equal(fsm_deadline(&fsm) - now, 60 * SECOND);
	wait_about(60);
	they_establish(90);

	STEP(FSM_HOLD_IDLE, CEASE(CEASE_MAX_PREFIX));
	assert_int_equal(fsm_deadline(&fsm), 0);
	EXPECT("refuse-in", FSM_INCOMING);
	STEP(FSM_CLEAR_IDLE);
	they_establish(90);
}

static struct fsm_event
random_event(uint32_t *seed)
{
	struct fsm_event e = { 0 };
	uint32_t r = (*seed = *seed * 1103515245 + 12345) >> 8;

	e.type = r % FSM_EVENT_COUNT;
	e.dir = r >> 4 & 1;
	e.preferred = r >> 5 & 1;
	e.seconds = (r >> 6) % 3 * 30;
	e.message = (r >> 9) % 4 == 0 ? BGP_UPDATE : BGP_KEEPALIVE;
	e.notification.code = ERR_CEASE;
	e.notification.subcode = (r >> 12) % 9;
	return e;
}

static bool
can_happen(const struct fsm_event *e)
{
	enum phase phase = fsm.conns[e->dir].phase;

	if (e->type == FSM_CONNECTED)
		return phase == PHASE_CONNECTING;
	if (e->type == FSM_LOST)
		return phase != PHASE_NONE;
	return e->type < FSM_CONNECTED || phase > PHASE_CONNECTING;
}

/*
 * A caller that performs the actions must hold exactly the connections that the
 * machine believes it holds.
 */
static void
no_order_of_events_leaks_or_sticks(UNUSED void **state)
{
	int conns[CONN_DIRS] = { 0 }, sessions = 0, ever = 0;
	uint32_t seed = 1;

	begin((struct fsm_settings){ 0 });
	for (int i = 0; i < 1000000; i++) {
		struct fsm_event e = random_event(&seed);
		struct fsm_actions actions;

		if (!can_happen(&e))
			continue;
		fsm.settings.delay_open = i / 1000 % 2;
		actions = fsm_step(&fsm, &e, now += e.seconds * SECOND);
		for (size_t j = 0; j < actions.count; j++) {
			enum fsm_action_type type = actions.items[j].type;

			conns[actions.items[j].dir] += (type == DO_CONNECT) +
			    (type == DO_ACCEPT) - (type == DO_CLOSE);
			sessions += (type == DO_SESSION_UP) -
			    (type == DO_SESSION_DOWN);
		}
		for (int dir = 0; dir < CONN_DIRS; dir++)
			assert_int_equal(conns[dir],
			    fsm.conns[dir].phase != PHASE_NONE);
		assert_int_equal(sessions,
		    fsm_state(&fsm) == STATE_ESTABLISHED);
		ever += sessions;
		if (fsm.started && !fsm.held_idle &&
		    conns[CONN_IN] + conns[CONN_OUT] == 0)
			assert_int_not_equal(fsm_deadline(&fsm), 0);
	}
	assert_true(ever > 0);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_connect_goes_through_every_state),
		cmocka_unit_test(a_refused_connect_listens_and_tries_again),
		cmocka_unit_test(a_passive_neighbor_needs_no_timer),
		cmocka_unit_test(delay_open_ends_by_time_or_by_their_open),
		cmocka_unit_test(silence_ends_every_state),
		cmocka_unit_test(hold_time_zero_runs_no_timer),
		cmocka_unit_test(keepalives_are_jittered_but_a_second_apart),
		cmocka_unit_test(a_neighbor_that_never_reads_is_dropped),
		cmocka_unit_test(our_own_pause_is_not_held_against_them),
		cmocka_unit_test(an_unexpected_message_names_state_and_type),
		cmocka_unit_test(
		    a_collision_keeps_the_preferred_one_in_either_order),
		cmocka_unit_test(an_error_on_one_connection_leaves_the_other),
		cmocka_unit_test(an_established_session_wins_a_collision),
		cmocka_unit_test(idle_hold_doubles_and_recovers),
		cmocka_unit_test(a_flapping_neighbor_loses_its_fast_reconnect),
		cmocka_unit_test(their_resets_are_not_flaps),
		cmocka_unit_test(a_reset_connects_at_once_and_soon_again),
		cmocka_unit_test(a_stop_during_idle_hold_lasts),
		cmocka_unit_test(hold_idle_lasts_until_its_time_or_a_clear),
		cmocka_unit_test(no_order_of_events_leaks_or_sticks),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
