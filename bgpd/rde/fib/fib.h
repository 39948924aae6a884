/* Feeds the best paths to the parent, which puts them in the kernel. */
#pragma once

/* Until this is called, the Loc-RIB's feed costs nothing. */
void fib_feed_start(void);

/* Gives each RIB of a new configuration that has an rtable its feed. */
void fib_feed_configure(void);
