/*
 * The FIB feed sends the best unicast routes, with their ECMP next hops, to the
 * parent, which installs them in the kernel. The Loc-RIB feeds the default
 * routing table, and another RIB feeds the `rtable` that it is configured with.
 */
#pragma once

/*
 * Starts the feed of the Loc-RIB, which costs nothing until the parent asks for
 * it.
 */
void fib_feed_start(void);

/*
 * Applies a new configuration. Each RIB that has an `rtable` gets a feed, and
 * the routes of a kernel table that no RIB names any longer are withdrawn.
 */
void fib_feed_configure(void);
