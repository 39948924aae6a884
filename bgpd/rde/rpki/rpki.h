/*
 * This module stores the ROAs and ASPAs that the RPKI caches have sent over
 * RTR. The RTR client runs in the session engine, and passes the records on in
 * batches. A record is "in force" if it is in the committed data of at least
 * one cache. The checks that use the records are in rov_aspa.h.
 */
#pragma once

#include "bgpd/ipc/session_rde.h"

/*
 * Handles MSG_RTR_BEGIN, MSG_RTR_RECORDS, MSG_RTR_COMMIT and MSG_RTR_DROP.
 * Returns false if the message is malformed or out of order.
 */
bool rpki_on_message(struct imsg *, void *);

/*
 * Returns the first ROA payload in force for exactly this prefix, or NULL. The
 * record belongs to this module, and is valid until the caller returns to the
 * event loop.
 */
const struct rpki_record *rpki_first_roa(const struct prefix *);

/*
 * Returns the next record in force with the same prefix or customer, or NULL.
 */
const struct rpki_record *rpki_next_record(const struct rpki_record *);

/* Says whether the customer AS has an ASPA that covers the address family. */
bool rpki_has_aspa(uint32_t customer, unsigned int af);

/* Says whether the customer's ASPA names this provider for the family. */
bool rpki_has_provider(uint32_t customer, uint32_t provider, unsigned int af);

/*
 * Returns false if no stored ROA is for a prefix of this length, so that the
 * caller can skip the lookup.
 */
bool rpki_has_roa_of_length(unsigned int af, unsigned int len);

/*
 * Returns true if every route that is affected by a committed change of ROAs or
 * ASPAs has been marked to be filtered again.
 */
bool rpki_is_idle(void);

/*
 * Returns how many records are stored. A record that several caches have counts
 * once. Records that are not yet committed or not yet freed count too.
 */
struct rtr_counts rpki_counts(void);

/* Returns the seconds since the records in force last changed. */
uint32_t rpki_age(void);

/* Returns the bytes of memory that the records and their indexes use. */
size_t rpki_bytes(void);

/*
 * Returns how many records one RPKI cache has: now, or once its uncommitted
 * changes are applied, whichever is more.
 */
uint32_t rpki_cache_record_count(uint32_t cache);

/*
 * Call this when memory is short. The RPKI cache's uncommitted batch of changes
 * fails: its further records are ignored, and its MSG_RTR_COMMIT is answered
 * with RTR_INTERNAL_ERROR.
 */
void rpki_refuse_batch(uint32_t cache);

/*
 * Returns true if the RPKI cache's uncommitted batch of changes has had an
 * error, so that its further records are ignored.
 */
bool rpki_batch_has_failed(uint32_t cache);
