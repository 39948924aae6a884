/*
 * When RPKI data changes, the origin validation or ASPA state of some routes
 * may change with it. This module finds those routes, and marks them to go
 * through the inbound filters again.
 */
#pragma once

#include "common/addr.h"

/*
 * Reports that a ROA for this prefix was added or removed. The routes that the
 * prefix covers will be filtered again.
 */
void revalidate_prefix(const struct prefix *);

/*
 * Reports that the ASPA of this customer AS has changed. The routes that have
 * the AS in their AS path will be filtered again.
 */
void revalidate_customer(uint32_t as);

/*
 * Returns true if every route affected by a call of revalidate_prefix() or
 * revalidate_customer() has been marked to be filtered again. The WALK_VALIDATE
 * walk may still have to filter those routes.
 */
bool revalidate_is_idle(void);
