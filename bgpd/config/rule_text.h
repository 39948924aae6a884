#pragma once

#include "bgpd/config/model/config.h"

const char *rule_text_verdict(const struct rule *);
void rule_text_format(struct buf *, const struct config *, const struct rule *);
