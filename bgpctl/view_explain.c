#include "bgpctl/view.h"
const struct view view_explain = { .type = 0 };
