/* TCP MD5 keys on the listeners. The calls are those of protect.h. */
#pragma once

#include "bgpd/config/model/config.h"

void tcp_md5_install(struct config *);
void tcp_md5_remove_unused(void);
