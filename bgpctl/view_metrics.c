#include "bgpctl/view.h"
const struct view view_metrics = { .type = 0 };
