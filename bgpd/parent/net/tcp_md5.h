/*
 * Installs TCP MD5 keys (RFC 2385) on the BGP listeners; auth.h says when. An
 * outgoing connection gets its key in sockets_connect().
 */
#pragma once

#include "bgpd/config/model/config.h"

/* Gives the listeners the MD5 keys of a configuration's neighbors. */
void tcp_md5_install(struct config *);

/* Removes the keys of prefixes that the last tcp_md5_install() left out. */
void tcp_md5_remove_unused(void);
