/* Tells the parent which prefixes belong in the packet filter's tables. */
#pragma once

/* Starts watching, once a configuration has `set pftable`. */
void pftable_feed_configure(void);
