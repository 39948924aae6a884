/*
 * This feed implements `set pftable`. It tells the parent which prefixes belong
 * in each of the firewall's address tables.
 */
#pragma once

/*
 * Applies a new configuration. The feeds start with the first configuration
 * that has `set pftable`, and cost nothing until then.
 */
void pftable_feed_configure(void);
