/*
 * This module answers `bgpctl explain`. For one prefix, it reports why each
 * path was accepted or rejected, why the best path won, and what each neighbor
 * is sent. common/control/explain.h describes the messages of the answer.
 */
#pragma once

#include "bgpd/client.h"

/*
 * Handles CMD_EXPLAIN. The answer is sent in time slices, after this returns.
 */
void explain(struct client *, const struct ctl_request *);
