/*
 * This module stores the diagnostic attribute that each path arrived with. The
 * attribute is kept beside the path and not in its attribute set, so that a
 * timestamp neither stops prefixes from sharing a set nor counts as a change of
 * route. While no neighbor sends the attribute, this costs nothing.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

extern struct intern_pool diag_attr_pool;

/*
 * Stores the value of a diagnostic attribute without its checksums, and charges
 * the memory to the peer `source`. Returns an id with a reference that the
 * caller owns, or 0 if the value is empty.
 */
uint32_t diag_attr_intern(struct span value, uint16_t source);

/* Drops a reference to a diagnostic attribute. The id may be 0. */
void diag_attr_release(uint32_t diag_attr);

/*
 * Sets the diagnostic attribute of the path with this id, or removes it if
 * `diag_attr` is 0. The path takes its own reference.
 */
void diag_attr_attach(uint32_t path, uint32_t diag_attr);

/*
 * Returns the diagnostic attribute of the path that an attribute set belongs
 * to, or 0. The entry must be the one in the table, not a computed copy. The
 * caller gets no reference.
 */
uint32_t diag_attr_find(const struct rib_entry *, uint32_t attrset);

/* Returns the diagnostic attribute of the path with this id, or 0. */
uint32_t diag_attr_of_path(uint32_t path);

/* Returns the elements in wire format. The span is empty for id 0. */
struct span diag_attr_elements(uint32_t diag_attr);

/*
 * Returns true if two diagnostic attributes list the same speakers, with
 * elements of the same lengths. Their routes may then share an UPDATE.
 */
bool diag_attr_same_hops(uint32_t a, uint32_t b);

/*
 * Returns false if no diagnostic attribute (draft-heitz-idr-diagnostic-attr)
 * has been stored. The caller can then skip looking for one on each path.
 */
static inline bool
diag_attrs_exist(void)
{
	return diag_attr_pool.index.segments > 0;
}
