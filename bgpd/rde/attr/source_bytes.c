#include "bgpd/rde/attr/source_bytes.h"

uint64_t source_bytes[UINT16_MAX + 1];
