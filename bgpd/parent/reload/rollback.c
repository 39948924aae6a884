#include "common/clock.h"
#include "common/control/status.h"
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/config/load.h"
#include "bgpd/parent/net/sockets.h"
#include "bgpd/parent/reload/loader.h"
#include "bgpd/parent/reload/rollback.h"

static struct config *saved;
static uint64_t rollback_at;
static struct event *timer;
static void (*on_timeout)(void);

static void
on_timer(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	on_timeout();
}

void
rollback_init(void (*timed_out)(void))
{
	on_timeout = timed_out;
	timer = loop_event(-1, 0, on_timer, NULL);
}

void
rollback_save(struct config *conf, uint32_t seconds)
{
	saved = conf;
	rollback_at = clock_ms() + seconds * UINT64_C(1000);
	sockets_keep_for_rollback();
}

void
rollback_start_timer(uint32_t seconds)
{
	rollback_at = clock_ms() + seconds * UINT64_C(1000);
	loop_after(timer, seconds * UINT64_C(1000));
}

void
rollback_cancel(void)
{
	config_free(saved);
	saved = NULL;
	sockets_cancel_rollback();
	event_del(timer);
}

struct config *
rollback_take(void)
{
	struct config *conf = saved;

	saved = NULL;
	sockets_roll_back();
	return conf;
}

bool
rollback_is_pending(void)
{
	return saved != NULL;
}

bool
rollback_is_due(void)
{
	return saved != NULL && !event_pending(timer, EV_TIMEOUT, NULL);
}

struct config *
rollback_config(void)
{
	return saved;
}

uint64_t
rollback_time(void)
{
	return saved != NULL ? rollback_at : 0;
}

void
rollback_print(FILE *out)
{
	config_print(saved, out);
}

void
rollback_restore(const char *path, uint64_t time)
{
	struct buf ignored = { 0 };

	if (path != NULL)
		saved = loader_read_other(path, &ignored);
	if (saved == NULL)
		rollback_abandon();
	rollback_at = time;
	buf_free(&ignored);
}

void
rollback_resume(void)
{
	uint64_t now = clock_ms();

	sockets_keep_prepared_for_rollback();
	log_info(
	    "rolling back in %u seconds, unless the last reload is confirmed",
	    seconds_until(rollback_at, now));
	loop_after(timer, MAX(rollback_at, now) - now);
}

void
rollback_abandon(void)
{
	saved = NULL;
	log_error(
	    "the reload that was waiting for bgpctl confirm can no longer be undone");
}
