#include "bgpctl/view.h"
const struct view view_mrt = { .type = 0 };
const struct view view_mrt_detail = { .type = 0 };
const struct view view_mrt_peers = { .type = 0 };
