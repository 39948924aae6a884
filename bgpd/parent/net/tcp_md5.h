/* TCP MD5 keys on the listeners. The calls are those of protect.h. */
#pragma once

#include "bgpd/config/model/config.h"

void tcpkey_install(struct config *);
void tcpkey_tidy(void);
