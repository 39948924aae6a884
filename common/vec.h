/*
 * Growable arrays of any type. A zeroed array is empty. Growth moves the items,
 * so a pointer to an item is valid only until the next addition. The macros may
 * evaluate their arguments more than once.
 */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "common/base.h"

#define VEC(type)                   \
	struct {                    \
		type *items;        \
		size_t count, room; \
	}

/* Makes room for `more` items beyond the present ones. */
#define VEC_RESERVE(v, more)                                         \
	((v)->count + (more) <= (v)->room ?                          \
		(void)0 :                                            \
		(void)((v)->items = vec_grow((v)->items, &(v)->room, \
			   (v)->count + (more),                      \
			   sizeof(__typeof__(*(v)->items)))))

#define VEC_PUSH(v, ...)                                            \
	(VEC_RESERVE(v, 1), (v)->items[(v)->count] = (__VA_ARGS__), \
	    (v)->count++)

/*
 * Gives a pointer to item `i`, after adding zeroed items if there are too few.
 */
#define VEC_REACH(v, i)                                                      \
	((i) < (v)->count ?                                                  \
		(void)0 :                                                    \
		(void)((v)->items = vec_reach((v)->items, &(v)->count,       \
			   &(v)->room, i, sizeof(__typeof__(*(v)->items)))), \
	    &(v)->items[i])

/* Removes item `i` by moving the last item to its index. */
#define VEC_SWAP_OUT(v, i) \
	((v)->items[i] = (v)->items[(v)->count - 1], (v)->count--)

#define VEC_FREE(v) \
	(free((v)->items), (v)->items = NULL, (v)->count = (v)->room = 0)

/* Declares the pointer `p`, and loops over the items in order. */
#define VEC_FOREACH(p, v)                             \
	for (__typeof__(*(v)->items) *p = (v)->items; \
	     p != NULL && p < (v)->items + (v)->count; p++)

/*
 * Reallocates the items and returns them. The capacity doubles, but if there is
 * no memory for that, it grows by a little more than is needed.
 */
static inline void *
vec_grow(void *items, size_t *room, size_t needed, size_t size)
{
	void *doubled;

	*room = MAX(needed, MAX(*room * 2, 8));
	if ((doubled = reallocarray(items, *room, size)) != NULL)
		return doubled;
	*room = needed + MIN(needed / 8, 65536);
	return xreallocarray(items, *room, size);
}

static inline void *
vec_reach(void *items, size_t *count, size_t *room, size_t index, size_t size)
{
	if (index >= *room)
		items = vec_grow(items, room, index + 1, size);
	memset((char *)items + *count * size, 0, (index + 1 - *count) * size);
	*count = index + 1;
	return items;
}
