#include "bgpctl/view.h"
const struct view view_versions = { .type = 0 };
const struct view view_summary_failed = { .type = 0 };
