/*
 * An output queue holds what waits to be written to one connection, as slices
 * of blocks. A block is reference-counted, so UPDATEs that go to many neighbors
 * are held once. Every slice starts and ends at a message boundary.
 */
#pragma once

#include <sys/types.h>

#include "common/buf.h"
#include "bgpd/session/io/diag_tx.h"

struct outq_block {
	uint32_t references;
	uint32_t len;
	struct diag_stamps stamps;

	/*
	 * These are the offsets at which the messages end. outq_messages()
	 * finds them at its first need, once for all the queues that share the
	 * block.
	 */
	VEC(uint32_t) ends;

	uint8_t data[];
};

struct outq_slice {
	struct outq_block *block;
	uint32_t offset;
	uint32_t len : 31;

	/*
	 * The bytes came from the RDE, which is told when they have been
	 * written, and only then sends more.
	 */
	uint32_t on_credit : 1;
};

/* A zeroed queue is empty. */
struct outq {
	VEC(struct outq_slice) slices;

	/* This is the index of the first slice that is not wholly written. */
	size_t head;

	/* This many bytes of the slice at `head` have been written. */
	size_t written;

	/*
	 * If set, this receives whole messages once the kernel has taken them.
	 */
	void (*taken)(void *arg, struct span);

	void *arg;
};

/* Returns an empty block with one reference, and with `room` bytes of space. */
struct outq_block *outq_block_new(size_t room);

/* Appends bytes to a block. The caller must keep within the block's room. */
void outq_block_append(struct outq_block *, struct span);

/*
 * Drops a reference, and frees the block with the last. The block may be NULL.
 */
void outq_block_release(struct outq_block *);

/* Queues the RDE's messages, and takes a reference to their block. */
void outq_share(struct outq *, struct outq_block *, size_t offset, size_t len);

/* Queues a copy of messages that the session engine has made. */
void outq_copy(struct outq *, struct span);

/*
 * Writes once, at most `most` bytes, and returns what write(2) would. It adds
 * to *credit how many of the written bytes came from the RDE.
 */
ssize_t outq_write(struct outq *, int fd, size_t most, size_t *credit);

/*
 * Drops the RDE's messages from the queue, except one that is partly written.
 */
void outq_drop_updates(struct outq *);

/* Drops everything, and leaves the queue empty and usable. */
void outq_free(struct outq *);

/* Counts the bytes that are not yet written, by walking the queue. */
size_t outq_bytes(const struct outq *);

/* Counts the messages that are not wholly written, by walking the slices. */
size_t outq_messages(const struct outq *);

static inline bool
outq_is_empty(const struct outq *q)
{
	return q->head == q->slices.count;
}
