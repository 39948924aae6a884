/*
 * What waits to be written to one connection: a queue of slices of blocks.
 * A block is counted by reference, so UPDATEs that go to many neighbors are
 * held once. Every slice starts and ends where a message does.
 */
#pragma once

#include <sys/types.h>

#include "common/buf.h"
#include "bgpd/session/io/diag_tx.h"

struct outq_block {
	uint32_t references;
	uint32_t len;
	struct diag_stamps stamps;
	uint8_t data[];
};

struct outq_slice {
	struct outq_block *block;
	uint32_t offset;
	uint32_t len : 31;
	uint32_t on_credit : 1; /* the RDE wants to hear when it has left */
};

/* A zeroed one is empty. */
struct outq {
	VEC(struct outq_slice) slices;
	size_t head;	/* the first slice that is not wholly written */
	size_t written; /* of that slice */

	/* Optional: is shown whole messages once the kernel has taken them. */
	void (*taken)(void *arg, struct span);
	void *arg;
};

/* An empty block with one reference, and room that the caller must keep to. */
struct outq_block *outq_block_new(size_t room);
void outq_block_append(struct outq_block *, struct span);
void outq_block_release(struct outq_block *);

/* Queues the RDE's messages, by reference. */
void outq_share(struct outq *, struct outq_block *, size_t offset, size_t len);

/* Queues a copy of messages of our own. */
void outq_copy(struct outq *, struct span);

/* Writes once, as write(2) does, and adds the RDE's part to *credit. */
ssize_t outq_write(struct outq *, int fd, size_t *credit);

/* Drops every UPDATE but one that is partly written. */
void outq_drop_updates(struct outq *);
void outq_free(struct outq *);

/* What is not yet written. Each walks the queue. */
size_t outq_bytes(const struct outq *);
size_t outq_messages(const struct outq *);

static inline bool
outq_is_empty(const struct outq *q)
{
	return q->head == q->slices.count;
}
