#include "bgpd/rde/context.h"

struct rde rde;
