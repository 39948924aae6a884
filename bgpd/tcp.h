/* The options of a connection, whether it was accepted or is to be dialed. */
#pragma once

#include "common/addr.h"

struct conn_options {
	uint8_t ttl;	  /* 0 leaves it as it is */
	uint8_t min_ttl;  /* of what it receives */
	uint8_t abortive; /* the kernel must not go on sending once we let go */
};

/* Sets all but `min_ttl`, whose failure the caller must not pass over. */
void tcp_configure(int fd, const struct addr *remote, struct conn_options);

void tcp_keep_alive(int fd, const struct addr *remote);
