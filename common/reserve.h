/*
 * A reserve of address space, which lets a process outlive a failed allocation.
 * Its pages are never touched, so it counts against RLIMIT_AS and RLIMIT_DATA
 * but takes no RAM. Each failure gives a piece of it up, and the pieces are
 * mapped again when there is room for them.
 */
#pragma once

/*
 * Maps the reserve. The event loop calls `on_low` after each failed allocation
 * that leaves less than half of it.
 */
void reserve_init(void (*on_low)(void));
