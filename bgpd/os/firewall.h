/*
 * This module fills the tables that `set pftable` names, so that packet filter
 * rules can match the prefixes of BGP routes. A table is a pf table on BSD, and
 * a pair of nftables sets on Linux. Changes are recorded at once, and a
 * background task writes them to the kernel in batches.
 */
#pragma once

#include "common/addr.h"

struct firewall_table;

/*
 * Creates the named table in the kernel unless it exists, and changes nothing
 * else. Returns 0 or an errno.
 */
int firewall_create(const char *name);

/*
 * Takes over the named table. The table is emptied, and is then kept filled
 * with the prefixes of firewall_put(), even if another program flushes it or
 * reloads the ruleset. The returned handle lasts until the process exits.
 */
struct firewall_table *firewall_open(const char *name);

/* Adds the prefix to the table if `present` is true, or else removes it. */
void firewall_put(struct firewall_table *, const struct prefix *, bool present);

/* Removes all prefixes. The kernel's table is emptied at the next write. */
void firewall_clear(struct firewall_table *);

/*
 * Says whether the configuration still uses the table. If another program
 * destroys an unused table, it is not created again while it has no prefixes.
 */
void firewall_set_needed(struct firewall_table *, bool needed);

/*
 * Pauses (true) or resumes (false) the background writes to all tables. During
 * the pause no table is filled or emptied in the kernel.
 */
void firewall_pause(bool);

/*
 * Empties every open table in the kernel now. The tables themselves stay,
 * because packet filter rules may refer to them.
 */
void firewall_close(void);
