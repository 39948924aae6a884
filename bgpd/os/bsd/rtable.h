/*
 * The system calls on routing tables, which OpenBSD calls rtables and FreeBSD
 * FIBs. Tables go by the system's numbers here.
 */
#pragma once

#include "bgpd/os/bsd/wire/rtsock.h"

/* These five are in each system's folder. */
extern const struct rtsock_layout *const rtable_layout;
uint32_t rtable_own(void); /* the table that this process was started in */
uint32_t rtable_own_domain(void);
bool rtable_attach(int fd, uint32_t table);

/* Has the longest match the flag RTF_CACHED? It says so too if it cannot ask.
 */
bool rtable_matches_cached(uint32_t table, const struct addr *);

bool rtable_set_option(int fd, int level, int name, unsigned int value);

/* `on_messages` is called while rtable_read() has something. */
void rtable_init(void (*on_messages)(void));

/* Listens to a table from now on, and to the links. False with errno. */
bool rtable_open(uint32_t table);
void rtable_pause(bool);

/*
 * One message, good until the next, and the table that it was heard in if it
 * cannot say so itself. 0, EAGAIN, or an errno if news was lost.
 */
int rtable_read(struct cursor *, uint32_t *table);

/* One request, to an open table. 0 or the kernel's errno. */
int rtable_write(uint32_t table, struct span);

/* Replaces the contents of the buffer with messages. False with errno. */
bool rtable_list_links(struct buf *);

/* The same for routes. OpenBSD leaves out those of a priority that is not 0. */
bool rtable_list_routes(struct buf *, uint32_t table, unsigned int af,
    uint32_t skipped_priority);
