#include <signal.h>
#include <unistd.h>

#include "common/loop.h"
#include "bgpd/signals.h"

/* NSIG would leave out the real-time signals of FreeBSD. */
#define SIGNAL_NUMBER_MAX 128

/* A signal without a row is ignored. */
static const struct signal_def {
	int number;
	enum signal_action action;
} signal_defs[] = {
	{ SIGHUP, SIGNAL_RELOAD },
	{ SIGUSR1, SIGNAL_DUMP_TABLES },
	{ SIGUSR2, SIGNAL_STOP_GRACEFULLY },
	{ SIGINT, SIGNAL_STOP },
	{ SIGQUIT, SIGNAL_STOP },
	{ SIGTERM, SIGNAL_STOP },

	/* These report a fault, and must end the process with a core dump. */
	{ SIGABRT, SIGNAL_KEEP_DEFAULT },
	{ SIGBUS, SIGNAL_KEEP_DEFAULT },
	{ SIGFPE, SIGNAL_KEEP_DEFAULT },
	{ SIGILL, SIGNAL_KEEP_DEFAULT },
	{ SIGSEGV, SIGNAL_KEEP_DEFAULT },
	{ SIGSYS, SIGNAL_KEEP_DEFAULT },
	{ SIGTRAP, SIGNAL_KEEP_DEFAULT },

	/* Job control and waitpid() need these, and they end no process. */
	{ SIGCHLD, SIGNAL_KEEP_DEFAULT },
	{ SIGCONT, SIGNAL_KEEP_DEFAULT },
	{ SIGTSTP, SIGNAL_KEEP_DEFAULT },
	{ SIGTTIN, SIGNAL_KEEP_DEFAULT },
	{ SIGTTOU, SIGNAL_KEEP_DEFAULT },
};

/*
 * A flag for each signal that has come before signals_deliver(). Unlike pending
 * signals, these flags survive the fork in daemon().
 */
static volatile sig_atomic_t is_waiting[SIGNAL_NUMBER_MAX + 1];

static void (*act_on)(enum signal_action);

static enum signal_action
action_of(int number)
{
	for (size_t i = 0; i < nitems(signal_defs); i++)
		if (signal_defs[i].number == number)
			return signal_defs[i].action;
	return SIGNAL_IGNORE;
}

static bool
is_request(enum signal_action action)
{
	return action != SIGNAL_IGNORE && action != SIGNAL_KEEP_DEFAULT;
}

/*
 * Sets the handler of every signal. sigaction() refuses the numbers that a
 * process may not set, and that failure does no harm.
 */
static void
set_handlers(void (*on_request)(int))
{
	struct sigaction sa = { .sa_flags = SA_RESTART };
	sigset_t none;

	sigemptyset(&none);
	sa.sa_mask = none;
	for (int number = 1; number <= SIGNAL_NUMBER_MAX; number++) {
		enum signal_action action = action_of(number);

		sa.sa_handler = is_request(action) ? on_request : SIG_IGN;
		if (action != SIGNAL_KEEP_DEFAULT)
			sigaction(number, &sa, NULL);
	}
	sigprocmask(SIG_SETMASK, &none, NULL);
}

static void
mark_waiting(int number)
{
	is_waiting[number] = true;
}

void
signals_defer(void)
{
	/* If we inherit SIGCHLD as ignored, waitpid() does not work. */
	signal(SIGCHLD, SIG_DFL);
	set_handlers(mark_waiting);
}

bool
signals_stop_is_waiting(void)
{
	for (size_t i = 0; i < nitems(signal_defs); i++) {
		const struct signal_def *s = &signal_defs[i];

		if (is_waiting[s->number] &&
		    (s->action == SIGNAL_STOP ||
			s->action == SIGNAL_STOP_GRACEFULLY))
			return true;
	}
	return false;
}

static void
on_signal(int number, short what UNUSED, void *arg UNUSED)
{
	act_on(action_of(number));
}

void
signals_deliver(void (*act)(enum signal_action))
{
	static struct event *events[nitems(signal_defs)];

	act_on = act;
	for (size_t i = 0; i < nitems(signal_defs); i++) {
		int number = signal_defs[i].number;

		if (!is_request(signal_defs[i].action))
			continue;
		events[i] = loop_event(number, EV_SIGNAL | EV_PERSIST,
		    on_signal, NULL);
		event_add(events[i], NULL);
		if (is_waiting[number])
			kill(getpid(), number);
	}
}

void
signals_ignore(void)
{
	set_handlers(SIG_IGN);
}
