#include <sys/wait.h>

#include <signal.h>

#include "common/log.h"
#include "common/loop.h"
#include "common/reserve.h"
#include "common/text.h"
#include "bgpd/ipc/memory.h"
#include "bgpd/os/memory.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/proc/memory.h"

/* A sixteenth of each limit is to stay free, within these bounds. */
#define MARGIN_MIN (UINT64_C(8) << 20)
#define MARGIN_MAX (UINT64_C(128) << 20)

/*
 * The parent's copy of the routes, and the kernel's, go on growing after the
 * RDE's has stopped. So the limits are read again at this interval, for as long
 * as the free memory falls by more than FALLING_BYTES each time.
 */
#define RECHECK_MS    100
#define FALLING_BYTES (256 * 1024UL)

static struct event *recheck_timer;
static uint64_t last_room;

/*
 * This is the kernel's count of out-of-memory kills at a time when the present
 * RDE had certainly not been killed.
 */
static uint64_t known_kills;

/* This is the count of out-of-memory kills when the RDE was last answered. */
static uint64_t kills_at_answer;

/*
 * Stores this memory limit in `arg`, a struct msg_memory_state, if it leaves
 * less room than the one stored there.
 */
static void
keep_nearest(const struct memory_limit *limit, void *arg)
{
	struct msg_memory_state *state = arg;
	uint64_t margin = MIN(MAX(limit->size / 16, MARGIN_MIN), MARGIN_MAX);
	uint64_t room = limit->available - MIN(margin, limit->available);

	if (room >= state->room)
		return;
	state->room = room;
	state->margin = margin;
	strlcpy(state->limit, limit->name, sizeof(state->limit));
}

static void
report_limits(bool is_answer)
{
	struct msg_memory_state state = { .room = UINT64_MAX };

	os_memory_limits(keep_nearest, &state);
	if (is_answer || !channel_is_full(to_rde))
		channel_send(to_rde, MSG_MEMORY_STATE, is_answer, &state,
		    sizeof(state));
	if (is_answer || last_room - MIN(state.room, last_room) > FALLING_BYTES)
		loop_after(recheck_timer, RECHECK_MS);
	last_room = state.room;
}

static void
on_recheck(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	report_limits(false);
}

static void
on_reserve_low(void)
{
	static const struct msg_memory_state state = {
		.limit = "the parent's address space"
	};

	channel_send(to_rde, MSG_MEMORY_STATE, false, &state, sizeof(state));
}

void
memory_init(void)
{
	recheck_timer = loop_event(-1, 0, on_recheck, NULL);
	known_kills = kills_at_answer = os_memory_kills();
	reserve_init(on_reserve_low);
}

bool
memory_on_query(struct imsg *msg, void *arg UNUSED)
{
	/*
	 * The RDE has asked again, so it was not among the out-of-memory kills
	 * that were counted at our last answer.
	 */
	known_kills = kills_at_answer;
	kills_at_answer = os_memory_kills();
	report_limits(true);
	return cursor_done(&msg->body);
}

static void
report_exhaustion(void)
{
	channel_send(to_session, MSG_MEMORY_EXHAUSTED, 0, NULL, 0);
}

void
memory_on_rde_fatal(struct span line)
{
	if (span_equal(line, text_span(OUT_OF_MEMORY)))
		report_exhaustion();
}

/*
 * Only the kernel's count tells an out-of-memory kill from any other SIGKILL.
 */
void
memory_on_rde_exit(int status)
{
	uint64_t before = known_kills;

	known_kills = kills_at_answer = os_memory_kills();
	if (!WIFSIGNALED(status) || WTERMSIG(status) != SIGKILL ||
	    known_kills <= before)
		return;
	log_error("the kernel has been killing processes for lack of memory");
	report_exhaustion();
}
