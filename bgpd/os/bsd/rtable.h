/*
 * This module makes the system calls on routing tables, which OpenBSD calls
 * rtables and FreeBSD calls FIBs. Tables have the system's own numbers here.
 * What differs between the systems is in the rtable.c of each one's folder.
 */
#pragma once

#include "bgpd/os/bsd/wire/rtsock.h"

/* This is the layout of the system's routing messages. */
extern const struct rtsock_layout *const rtable_layout;

/* Returns the table that this process was started in. */
uint32_t rtable_own(void);

/* Returns the routing domain of this process, which is 0 on FreeBSD. */
uint32_t rtable_own_domain(void);

/*
 * Sets the options with which a routing socket serves the table. Returns false
 * and sets errno if it fails.
 */
bool rtable_attach(int fd, uint32_t table);

/*
 * Returns true if the longest match for the address has the flag RTF_CACHED,
 * and also if the kernel cannot be asked.
 */
bool rtable_matches_cached(uint32_t table, const struct addr *);

/* Sets an integer socket option. Returns false and sets errno if it fails. */
bool rtable_set_option(int fd, int level, int name, unsigned int value);

/* Sets the function that the event loop calls while a socket is readable. */
void rtable_init(void (*on_messages)(void));

/*
 * Starts listening for changes to the table and to the links. Returns false and
 * sets errno if it fails.
 */
bool rtable_open(uint32_t table);

/* Pauses (true) or resumes (false) the calls that rtable_init() has set up. */
void rtable_pause(bool);

/*
 * Reads one datagram, which is valid until the next call. `table` is set to the
 * table of the socket, for a system whose messages name none. Returns 0, EAGAIN
 * if nothing waits, or another errno if messages were lost.
 */
int rtable_read(struct cursor *, uint32_t *table);

/* Sends one request for an open table. Returns 0 or the kernel's errno. */
int rtable_write(uint32_t table, struct span);

/*
 * Replaces the buffer's contents with messages for all links and addresses.
 * Returns false and sets errno if it fails.
 */
bool rtable_list_links(struct buf *);

/*
 * Replaces the buffer's contents with messages for the table's routes of one
 * family. OpenBSD leaves out the routes with `skipped_priority`, unless that is
 * 0. Returns false and sets errno if it fails.
 */
bool rtable_list_routes(struct buf *, uint32_t table, unsigned int af,
    uint32_t skipped_priority);
