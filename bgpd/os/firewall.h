/* Named tables of prefixes, which the packet filter's rules can refer to. */
#pragma once

#include "common/addr.h"

struct firewall_table;

/* Creates it, unless it exists. Changes nothing else. Returns 0 or an errno. */
int firewall_create(const char *name);

/*
 * Empties it, and from then on keeps it filled with what is put in, whatever
 * others do to the ruleset. The writing is done by a task.
 */
struct firewall_table *firewall_open(const char *name);
void firewall_put(struct firewall_table *, const struct prefix *, bool present);

/* Takes everything out, at the next writing. */
void firewall_forget(struct firewall_table *);

/* One that is not needed is not created again while it is empty. */
void firewall_set_needed(struct firewall_table *, bool needed);

/* While they are held, none is written or emptied. */
void firewall_hold(bool);

/* Empties all, and leaves them for the rules that name them. */
void firewall_close(void);
