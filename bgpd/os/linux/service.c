/*
 * This file implements os/service.h with the protocol of sd_notify(3). Each
 * datagram holds assignments, one to a line.
 */
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/un.h>

#include <errno.h>
#include <stdlib.h>
#include <time.h>

#include "common/buf.h"
#include "common/log.h"
#include "bgpd/os/service.h"

#define VARIABLE "NOTIFY_SOCKET"

static struct sockaddr_un manager = { .sun_family = AF_UNIX };
static socklen_t manager_len;
static int fd = -1;

/*
 * Stores the address of the manager's socket, and returns false if the name is
 * not valid. A name that starts with @ is in the abstract namespace.
 */
static bool
set_manager(const char *name)
{
	size_t len = strlcpy(manager.sun_path, name, sizeof(manager.sun_path));

	if (name[0] == '@')
		manager.sun_path[0] = '\0';
	manager_len = offsetof(struct sockaddr_un, sun_path) + len;
	return (name[0] == '/' || name[0] == '@') &&
	    len < sizeof(manager.sun_path);
}

bool
service_open(void)
{
	static const struct timeval send_timeout = { .tv_sec = 1 };
	const char *name = getenv(VARIABLE);

	if (name == NULL || name[0] == '\0')
		return false;
	if (!set_manager(name))
		fatalx(VARIABLE "=%s: expected the name of a Unix socket",
		    name);
	unsetenv(VARIABLE);
	if ((fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0)) == -1 ||
	    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &send_timeout,
		sizeof(send_timeout)) == -1)
		fatal("a socket for the service manager");
	return true;
}

static unsigned long long
monotonic_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000ULL + now.tv_nsec / 1000;
}

void
service_notify(enum service_state state, const char *status)
{
	static const char *const names[] = {
		[SERVICE_READY] = "READY",
		[SERVICE_RELOADING] = "RELOADING",
		[SERVICE_STOPPING] = "STOPPING",
	};
	static bool stopping;
	struct buf message = { 0 };

	if (fd == -1 || stopping)
		return;
	stopping = state == SERVICE_STOPPING;
	buf_printf(&message, "%s=1\nSTATUS=%s\n", names[state], status);
	if (state == SERVICE_RELOADING)
		buf_printf(&message, "MONOTONIC_USEC=%llu\n", monotonic_us());
	if (sendto(fd, message.data, message.len, 0,
		(struct sockaddr *)&manager, manager_len) == -1)
		log_warn("cannot notify the service manager: %s",
		    strerror(errno));
	buf_free(&message);
}
