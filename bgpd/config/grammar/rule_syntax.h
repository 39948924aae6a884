/* Filter rules, read, multiplied out and printed. */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/* These two are about what follows the verdict. */
bool rule_read(struct parse_state *, enum rule_verdict, struct src_pos);
void rule_format(struct buf *, const struct config *, const struct rule *);

const char *rule_keyword(enum rule_verdict);

bool rule_read_neighbor(struct parser *, struct peer_selector *);
void rule_format_selector(struct buf *, const struct peer_selector *);
