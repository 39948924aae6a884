/*
 * AS paths. Past the decoder a path is always in its four-octet wire form
 * and known to be well formed.
 */
#pragma once

#include "common/buf.h"

enum segment_type {
	AS_SET = 1,
	AS_SEQUENCE,
	AS_CONFED_SEQUENCE,
	AS_CONFED_SET
};

/* Which of a path's AS numbers a filter looks at. */
enum as_place { AS_ANYWHERE, AS_PEER, AS_SOURCE, AS_TRANSIT, AS_PLACE_COUNT };

struct as_walk {
	struct cursor rest;
	uint32_t as;
	uint8_t type; /* of the segment that `as` is in */
	uint8_t left; /* in that segment */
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

/* Declares `w`, whose `as` is each AS number from left to right. */
#define ASPATH_FOREACH(w, path)                              \
	for (struct as_walk w = { .rest = cursor_on(path) }; \
	     as_walk_next(&(w));)

/* Returns what is wrong with a path of this width, or NULL. */
const char *aspath_check(struct span, size_t as_size);

void aspath_widen(struct buf *, struct span two_octet);

/* Says whether any number had to become AS_TRANS. */
bool aspath_narrow(struct buf *, struct span);

/* RFC 6793 section 4.2.3. */
void aspath_merge(struct buf *, struct span path, struct span as4_path);

void aspath_prepend(struct buf *, struct span, uint32_t as, unsigned int times);
void aspath_replace(struct buf *, struct span, uint32_t as, uint32_t with);

/* The length for the decision process, in which a set counts as one. */
uint32_t aspath_length(struct span);
uint32_t aspath_longest_run(struct span);
bool aspath_contains(struct span, uint32_t as);
bool aspath_has_segment(struct span, enum segment_type);

/* The leftmost and rightmost AS; 0 if the path is empty or has a set there. */
uint32_t aspath_neighbor(struct span);
uint32_t aspath_origin(struct span);

/* Does `test` hold for any AS number in that place? */
bool aspath_any(struct span, enum as_place, bool (*test)(uint32_t as, void *),
    void *arg);

/* Appends "65001 65002 { 65003 65004 }". */
void aspath_format(struct buf *, struct span);
