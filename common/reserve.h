/*
 * A reserve of address space, which lets a process survive a failed allocation.
 * Its pages are never touched, so it counts against RLIMIT_AS and RLIMIT_DATA
 * but takes no RAM. Each failed allocation unmaps one piece of the reserve and
 * is tried again. The pieces are mapped again when there is room for them.
 */
#pragma once

/*
 * Maps the spare memory that is given up piece by piece when allocations fail.
 * After such a failure, the event loop calls `on_low` if less than half of this
 * reserve is left even after an attempt to refill it.
 */
void reserve_init(void (*on_low)(void));
