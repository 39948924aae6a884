/*
 * When `fib-protocol` changes, routes with the former number are still ours
 * until they have been written again. A file beside the control socket lists
 * the numbers in use, for a later run that finds our routes in the kernel.
 */
#include <sys/stat.h>

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/log.h"
#include "bgpd/parent/protocol.h"
#include "bgpd/parent/sockets.h"

#define SUFFIX ".protocol"

static struct kernel_protocols numbers;
static char path[SOCKET_PATH_SIZE + sizeof(SUFFIX)];

const struct kernel_protocols *
protocol_numbers(void)
{
	return &numbers;
}

/* Says whether an earlier run left a file that names any number. */
static bool
read_file(void)
{
	int fd = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
	char text[256 * sizeof("255")] = "", *rest = text, *line;
	bool found = false;
	struct stat st;

	if (fd == -1)
		return false;
	if (fstat(fd, &st) == -1 || st.st_uid != geteuid() ||
	    read(fd, text, sizeof(text) - 1) == -1)
		rest = NULL;
	close(fd);
	while ((line = strsep(&rest, "\n")) != NULL) {
		int number = (int)strtonum(line, FIB_PROTOCOL_MIN, UINT8_MAX,
		    NULL);

		if (number != 0) {
			setbit(numbers.in_use, number);
			found = true;
		}
	}
	return found;
}

static void
write_file(void)
{
	char fresh[sizeof(path) + sizeof(".new")];
	struct buf text = { 0 };
	int fd;

	for (unsigned int number = 0; number <= UINT8_MAX; number++)
		if (isset(numbers.in_use, number))
			buf_printf(&text, "%u\n", number);
	snprintf(fresh, sizeof(fresh), "%s.new", path);
	unlink(fresh);
	fd = open(fresh, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	if (fd == -1 || write(fd, text.data, text.len) != (ssize_t)text.len ||
	    rename(fresh, path) == -1) {
		log_warn(
		    "cannot record fib-protocol for the next start: %s: %s",
		    path, strerror(errno));
		unlink(fresh);
	}
	if (fd != -1)
		close(fd);
	buf_free(&text);
}

bool
protocol_configure(const struct config *conf)
{
	bool changed = numbers.current != conf->global.fib_protocol;
	char socket[SOCKET_PATH_SIZE], wanted[sizeof(path)];

	if (!kernel_limits().has_protocols)
		return false;
	sockets_control_path(conf, socket);
	snprintf(wanted, sizeof(wanted), "%s" SUFFIX, socket);
	if (strcmp(wanted, path) != 0)
		protocol_close();
	else if (!changed)
		return false;
	strlcpy(path, wanted, sizeof(path));

	/* A version without `fib-protocol` writes no such file. */
	if (numbers.current == 0 && !read_file() &&
	    conf->global.start != START_AFRESH)
		setbit(numbers.in_use, DEFAULT_FIB_PROTOCOL);
	numbers.current = conf->global.fib_protocol;
	setbit(numbers.in_use, numbers.current);
	write_file();
	return changed;
}

void
protocol_drop_former(void)
{
	struct kernel_protocols only = { .current = numbers.current };

	setbit(only.in_use, only.current);
	if (only.current == 0 || memcmp(&only, &numbers, sizeof(only)) == 0)
		return;
	numbers = only;
	write_file();
}

void
protocol_close(void)
{
	if (path[0] != '\0')
		unlink(path);
}
