#include "bgpctl/view.h"
const struct view view_monitor = { .type = 0 };
