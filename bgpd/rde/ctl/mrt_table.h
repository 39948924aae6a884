/*
 * This module dumps a RIB, the Adj-RIB-In or the Adj-RIB-Out in MRT format (RFC
 * 6396). The RDE opens no files, so it sends the bytes to a writer process that
 * the parent starts. Only the unicast tables are dumped.
 */
#pragma once

#include "common/imsg.h"

/*
 * Handles MSG_DUMP, which starts a dump. The message carries a struct dump_conf
 * and the socket to the process that writes the file. Returns false if the
 * message is malformed.
 */
bool mrt_table_on_request(struct imsg *, void *);
