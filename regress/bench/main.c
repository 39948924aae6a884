/*
 * Brings the sessions up, prints "ready", and runs one phase for each line of
 * standard input. A phase prints "start TIME"; "correct TIME" when the checking
 * speaker first has what is due; and, once the daemon has fallen quiet, "end
 * TIME" for the last UPDATE. Times are seconds of the monotonic clock.
 */

#include <arpa/inet.h>

#include <err.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

#include "common/clock.h"
#include "regress/bench/bgpload.h"

#define QUIET_MS	  2000
#define BUSY_KEEPALIVE_MS 250 /* FRR can sit on input until more arrives */
#define IDLE_KEEPALIVE_MS 60000

struct work work = { .feeders = 1, .prefixes = 1000000, .seed = 1 };

static uint64_t limit_ms = 400000;

static void
report(const char *event, uint64_t us)
{
	printf("%s %.6f\n", event, us / 1e6);
}

static void
converge(enum expectation expectation, int tag)
{
	uint64_t start, last;
	bool correct = false;

	check_expect(expectation, tag);
	report("start", start = last = clock_us());
	if (expectation == EXPECT_LOSS) {
		close(speakers[0].fd);
		speakers[0].fd = -1;
		speakers[0].up = false;
	}
	do {
		if (clock_ms() - start / 1000 > limit_ms)
			errx(1, "out of time, with %zu prefixes wrong",
			    check_wrong());
		if (speaker_pump(true))
			last = clock_us();
		speaker_keepalives(BUSY_KEEPALIVE_MS);
		if (!correct && check_wrong() == 0) {
			correct = true;
			report("correct", clock_us());
		}
	} while (check_wrong() > 0 || !check_all_served() ||
	    clock_ms() - last / 1000 < QUIET_MS);
	report("end", last);
}

static void
withdraw(void)
{
	struct buf feed = speakers[0].out;

	speakers[0].out = (struct buf){ 0 };
	speakers[0].sent = 0;
	feed_withdrawals(&speakers[0].out);
	converge(EXPECT_NOTHING, 0);
	buf_free(&speakers[0].out);
	speakers[0].out = feed;
	speakers[0].sent = 0;
}

/* "load" after "load" sends nothing more, and waits for a new tag. */
static void
run_phase(const char *line)
{
	const char *space = strchr(line, ' ');
	int tag = space == NULL ? 0 : strtol(space, NULL, 10);

	if (strncmp(line, "load", 4) == 0)
		converge(EXPECT_ALL, tag);
	else if (strncmp(line, "loss", 4) == 0)
		converge(EXPECT_LOSS, tag);
	else if (strncmp(line, "withdraw", 8) == 0)
		withdraw();
	else
		errx(1, "no such phase: %s", line);
}

static void
serve(void)
{
	struct pollfd input = { STDIN_FILENO, POLLIN, 0 };
	uint64_t deadline = clock_ms() + limit_ms;
	char line[32];

	for (int i = 0; i < work.speakers; i++) {
		speaker_connect(&speakers[i]);
		for (; !speakers[i].up; speaker_keepalives(BUSY_KEEPALIVE_MS)) {
			if (clock_ms() > deadline)
				errx(1, "session %d did not come up", i);
			speaker_pump(false);
		}
	}
	for (deadline = clock_ms() + QUIET_MS; clock_ms() < deadline;) {
		speaker_pump(false);
		speaker_keepalives(BUSY_KEEPALIVE_MS);
	}
	report("ready", clock_us());
	for (;;) {
		while (poll(&input, 1, 0) == 0) {
			speaker_pump(false);
			speaker_keepalives(IDLE_KEEPALIVE_MS);
		}
		if (fgets(line, sizeof(line), stdin) == NULL)
			return;
		run_phase(line);
	}
}

static void
make_speakers(void)
{
	size_t low = work.addr_len - 2;

	speakers = xcalloc(work.speakers, sizeof(*speakers));
	for (int i = 0; i < work.speakers; i++) {
		speakers[i].fd = -1;
		memcpy(speakers[i].addr, work.base, work.addr_len);
		store16(speakers[i].addr + low, load16(work.base + low) + i);
	}
	if (work.recording != NULL)
		feed_read_recording();
	else
		for (int i = 0; i < work.feeders; i++)
			feed_generate(i);
}

static _Noreturn void
usage(void)
{
	errx(2,
	    "usage: bgpload [-dkl] [-c control-as] [-f feeders] [-i recording]\n"
	    "\t[-n prefixes] [-r seed] [-s sinks] [-t seconds] [-X nexthops]\n"
	    "\t[-x nexthop] daemon base");
}

static long long
number(long long min, long long max)
{
	const char *error;
	long long n = strtonum(optarg, min, max, &error);

	if (error != NULL)
		errx(2, "%s is %s", optarg, error);
	return n;
}

static void
parse_address(const char *text, uint8_t *addr)
{
	if (inet_pton(work.af, text, addr) != 1)
		errx(2, "%s is not an address of the daemon's family", text);
}

/* Returns the letter of the option that stands in for the sessions, or 0. */
static int
parse_arguments(int argc, char *argv[])
{
	const char *nexthop = NULL;
	int c, mode = 0, sinks = 1;

	while ((c = getopt(argc, argv, "c:df:i:kln:r:s:t:X:x:")) != -1) {
		switch (c) {
		case 'c':
			work.control_as = number(0, UINT32_MAX);
			break;
		case 'd':
			work.split = true;
			break;
		case 'f':
			work.feeders = number(1, 10000);
			break;
		case 'i':
			work.recording = optarg;
			break;
		case 'k':
		case 'l':
			mode = c;
			break;
		case 'n':
			work.prefixes = number(1, 20000000);
			break;
		case 'r':
			work.seed = number(0, INT64_MAX);
			break;
		case 's':
			sinks = number(1, 10000);
			break;
		case 't':
			limit_ms = number(1, 86400) * 1000;
			break;
		case 'X':
			work.nexthops = number(1, 65535);
			break;
		case 'x':
			nexthop = optarg;
			break;
		default:
			usage();
		}
	}
	if (argc - optind != 2)
		usage();
	work.speakers = work.feeders + sinks;
	work.af = strchr(argv[optind], ':') != NULL ? AF_INET6 : AF_INET;
	work.addr_len = work.af == AF_INET ? 4 : 16;
	parse_address(argv[optind], work.daemon);
	parse_address(argv[optind + 1], work.base);
	work.has_nexthop = nexthop != NULL;
	if (work.has_nexthop)
		parse_address(nexthop, work.nexthop);
	return mode;
}

int
main(int argc, char *argv[])
{
	int mode = parse_arguments(argc, argv);

	if (work.recording == NULL)
		table_generate();
	if (mode == 'l') {
		table_list();
	} else if (mode == 'k') {
		printf("%f\n", kernel_time(true));
		printf("%f\n", kernel_time(false));
	} else {
		setvbuf(stdout, NULL, _IOLBF, 0);
		make_speakers();
		serve();
	}
	return 0;
}
