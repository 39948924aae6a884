#include <sys/stat.h>

#include <signal.h>
#include <unistd.h>

#include "common/clock.h"
#include "bgpctl/mrt/progress.h"

#define INTERVAL_MS 200
#define ERASE	    "\r\033[K"

static bool
erase_line(void)
{
	return write(STDERR_FILENO, ERASE, sizeof(ERASE) - 1) > 0;
}

static void
on_signal(int number)
{
	erase_line();
	signal(number, SIG_DFL);
	raise(number);
}

void
progress_start(struct progress *p, FILE *file)
{
	static const int endings[] = { SIGINT, SIGPIPE, SIGTERM };

	if (isatty(STDOUT_FILENO) || !isatty(STDERR_FILENO))
		return;
	p->file = file;
	for (size_t i = 0; i < nitems(endings); i++)
		if (signal(endings[i], on_signal) == SIG_IGN)
			signal(endings[i], SIG_IGN);
}

void
progress_show(struct progress *p, size_t records)
{
	struct stat status;

	if (p->file == NULL || clock_ms() < p->due)
		return;
	p->due = clock_ms() + INTERVAL_MS;
	if (fstat(fileno(p->file), &status) == 0 && S_ISREG(status.st_mode) &&
	    status.st_size > 0)
		fprintf(stderr, ERASE "%zu records, %d%% of the file\r",
		    records, (int)(100 * ftello(p->file) / status.st_size));
	else
		fprintf(stderr, ERASE "%zu records\r", records);
}

void
progress_end(struct progress *p)
{
	if (p->file != NULL)
		erase_line();
	p->file = NULL;
}
