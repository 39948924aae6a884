/*
 * Functions on AS paths. Once the decoder has accepted a path, the path is
 * always in the wire form with four-octet AS numbers, and is known to be well
 * formed. A function that changes a path appends the new path to a buffer,
 * which must not hold the old one.
 */
#pragma once

#include "common/buf.h"

enum segment_type {
	AS_SET = 1,
	AS_SEQUENCE,
	AS_CONFED_SEQUENCE,
	AS_CONFED_SET
};

/*
 * The AS numbers of a path that a filter looks at: all of them (`AS`), the
 * leftmost (`peer-as`), the origin (`source-as`), or all but the rightmost
 * (`transit-as`).
 */
enum as_position {
	AS_ANYWHERE,
	AS_PEER,
	AS_SOURCE,
	AS_TRANSIT,
	AS_POSITION_COUNT
};

/* The state of ASPATH_FOREACH. */
struct as_walk {
	struct cursor rest;
	uint32_t as;
	uint8_t type; /* the type of the segment that `as` is in */
	uint8_t left; /* the AS numbers that follow `as` in that segment */
};

static inline bool
as_walk_next(struct as_walk *w)
{
	if (w->left == 0) {
		w->type = get8(&w->rest);
		w->left = get8(&w->rest);
	}
	w->left--;
	w->as = get32(&w->rest);
	return !w->rest.overrun;
}

/*
 * Declares `w`, and loops with w.as set to each AS number from left to right.
 */
#define ASPATH_FOREACH(w, path)                              \
	for (struct as_walk w = { .rest = cursor_on(path) }; \
	     as_walk_next(&(w));)

/*
 * Checks a received path whose AS numbers have `as_size` octets, 2 or 4. It
 * returns a constant phrase that says what is wrong, or NULL.
 */
const char *aspath_check(struct span, size_t as_size);

/* Appends the four-octet form of a path that has two-octet AS numbers. */
void aspath_widen(struct buf *, struct span two_octet);

/*
 * Appends the two-octet form of a path. It returns true if an AS number had to
 * become AS_TRANS, in which case AS4_PATH must be sent too.
 */
bool aspath_narrow(struct buf *, struct span);

/*
 * Appends the path that is reconstructed from a widened AS_PATH and an AS4_PATH
 * (RFC 6793 section 4.2.3).
 */
void aspath_merge(struct buf *, struct span path, struct span as4_path);

/* Appends the path with `times` copies of `as` in front of it. */
void aspath_prepend(struct buf *, struct span, uint32_t as, unsigned int times);

/* Appends the path with every occurrence of `as` replaced by `with`. */
void aspath_replace(struct buf *, struct span, uint32_t as, uint32_t with);

/*
 * Returns the length for the decision process, in which an AS_SET counts as one
 * and a confederation segment counts as nothing.
 */
uint32_t aspath_length(struct span);

/* Returns the most times that one AS is repeated in a row in AS_SEQUENCEs. */
uint32_t aspath_longest_run(struct span);

bool aspath_contains(struct span, uint32_t as);
bool aspath_has_segment(struct span, enum segment_type);

/* Returns the leftmost AS, or 0 unless the path begins with an AS_SEQUENCE. */
uint32_t aspath_neighbor(struct span);

/* Returns the rightmost AS, or 0 unless the path ends with an AS_SEQUENCE. */
uint32_t aspath_origin(struct span);

/*
 * Returns true if `test` does for any AS number at that position in the path.
 */
bool aspath_any(struct span, enum as_position,
    bool (*test)(uint32_t as, void *), void *arg);

/* Appends the path as text, such as "65001 65002 { 65003 65004 }". */
void aspath_format(struct buf *, struct span);
