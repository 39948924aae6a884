/* `tcp md5sig` and `ipsec`. No message about either shows what was written. */
#pragma once

#include "bgpd/config/grammar/parse_state.h"
#include "bgpd/config/grammar/option_syntax.h"

/* The second prints the association in the row's `direction`. */
extern const struct syntax syntax_md5sig, syntax_ipsec;

/* Moves a neighbor's keys into the configuration, or says what is wrong. */
const char *key_settle(struct draft *, struct settings *);

/* Once all are settled: an address can have only one key on all links. */
void key_check_links(struct draft *);
