/*
 * The options `tcp md5sig` and `ipsec`. No error or warning about either shows
 * the text that was written, since that may be a key.
 */
#pragma once

#include "bgpd/config/grammar/option_syntax.h"
#include "bgpd/config/grammar/parse_state.h"

extern const struct syntax syntax_md5sig;

/*
 * This parses any `ipsec` statement. It prints the security association for one
 * direction, which is option_def.direction.
 */
extern const struct syntax syntax_ipsec;

/*
 * Checks a neighbor's GTSM and IPsec settings after inheritance, and copies its
 * keys into the configuration. Returns an error message, or NULL.
 */
const char *key_resolve(struct parse_state *, struct settings *);

/*
 * Reports each link-local neighbor whose address has another TCP MD5 key on
 * another interface, since the kernel keeps one key for an address. Call it
 * when all the neighbors are resolved.
 */
void key_check_links(struct parse_state *);

/* Has the TCP MD5 key changed? A child knows only the key's serial number. */
bool md5_change_resets(const struct neighbor_conf *old,
    const struct neighbor_conf *);

/*
 * Has the IPsec protocol or the use of IKE changed? New keys alone need no
 * reset.
 */
bool ipsec_change_resets(const struct neighbor_conf *old,
    const struct neighbor_conf *);
