/* The tables, written out in MRT format. */
#pragma once

#include "common/imsg.h"

/* The handler for MSG_DUMP. */
bool mrt_table_on_request(struct imsg *, void *);
