#include "bgpctl/view.h"
const struct view view_diagnostic = { .type = 0 };
