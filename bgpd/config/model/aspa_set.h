/*
 * The ASPAs of the `aspa-set` block, as a sorted array with one entry for each
 * pair of a customer AS and a provider AS. A child uses the array as it
 * arrives.
 */
#pragma once

#include "common/base.h"

NO_PADDING_BEGIN
struct aspa_entry {
	uint32_t customer;
	/* The provider is 0 if the customer declares that it has none. */
	uint32_t provider;
	/* The entry is for this address family, or for both if AF_UNSPEC. */
	uint32_t af;
	/* The entry expires at this Unix time; 0 means never. */
	uint32_t expires;
};
NO_PADDING_END

/* Sorts the entries and removes duplicates. Returns how many are left. */
size_t aspa_set_build(struct aspa_entry *, size_t count);

/*
 * Returns the index of the customer's first entry; its other entries follow. If
 * the customer has none, that is the index of a later customer, or `count`.
 */
size_t aspa_set_find(const struct aspa_entry *sorted, size_t count,
    uint32_t customer);
