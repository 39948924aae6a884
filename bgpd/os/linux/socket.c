#include <sys/socket.h>

#include <netinet/in.h>

#include "bgpd/os/socket.h"

/* The IPv4 option serves both families. If it fails, bind() says why. */
void
os_bind_freely(int fd)
{
	int on = 1;

	setsockopt(fd, IPPROTO_IP, IP_FREEBIND, &on, sizeof(on));
}
