/* `tcp md5sig` and `ipsec`. No message about either shows what was written. */
#pragma once

#include "bgpd/config/grammar/option_syntax.h"
#include "bgpd/config/grammar/parse_state.h"

/* The second prints the association in the row's `direction`. */
extern const struct syntax syntax_md5sig, syntax_ipsec;

/* Moves a neighbor's keys into the configuration, or says what is wrong. */
const char *key_resolve(struct parse_state *, struct settings *);

/* Once all are settled: an address can have only one key on all links. */
void key_check_links(struct parse_state *);

/* Has the TCP MD5 key changed? A child knows only its serial number. */
bool md5_change_resets(const struct neighbor_conf *old,
    const struct neighbor_conf *);

/* Has the kind of IPsec changed? New keys alone need no reset. */
bool ipsec_change_resets(const struct neighbor_conf *old,
    const struct neighbor_conf *);
