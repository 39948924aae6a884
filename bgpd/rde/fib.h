/* Feeds the best paths to the parent, which puts them in the kernel. */
#pragma once

/* Until this is called, the feed costs nothing. */
void fib_feed_start(void);

/* The channel to the parent has room again. */
void fib_feed_resume(void);
