/* What the RPKI caches have said, all together. */
#pragma once

#include "bgpd/ipc/session_rde.h"

/* The handler for MSG_RTR_*. */
bool rpki_on_message(struct imsg *, void *);

/* Returns the first ROA payload in force for exactly this prefix, or NULL. */
const struct rpki_record *rpki_first_roa(const struct prefix *);

/* Returns the next payload in force for the same prefix, or NULL. */
const struct rpki_record *rpki_next_record(const struct rpki_record *);

/* Says whether the customer AS has an ASPA that covers the address family. */
bool rpki_has_aspa(uint32_t customer, unsigned int af);

/* Says whether the customer's ASPA names this provider for the family. */
bool rpki_has_provider(uint32_t customer, uint32_t provider, unsigned int af);

/* False if no ROA payload is for a prefix of this length. */
bool rpki_has_roa_of_length(unsigned int af, unsigned int len);

/* How many caches have ever given their data in full. */
unsigned int rpki_synced_cache_count(void);
bool rpki_is_settled(void); /* the routes that they concern are marked */

struct rtr_counts rpki_counts(void);
uint32_t rpki_age(void); /* seconds since the records last changed */
size_t rpki_bytes(void);

/* How many records one cache has, in force or in its unfinished batch. */
uint32_t rpki_records_of(uint32_t cache);

/* The rest of the cache's batch is ignored, and its commit fails. */
void rpki_refuse_batch(uint32_t cache);

/* Says whether the rest of the cache's present batch is being ignored. */
bool rpki_batch_has_failed(uint32_t cache);
