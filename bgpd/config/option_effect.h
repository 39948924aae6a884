/*
 * What a change to a neighbor's option entails. Each row of the option table
 * states its effects. The session engine and the RDE ask this module, so that
 * neither keeps a list of options that could fall behind the table.
 */
#pragma once

#include "bgpd/config/model/config.h"

/*
 * Returns the name of an option that differs between the two configurations and
 * resets the session, or NULL. A change to our OPEN is not looked for here.
 */
const char *option_that_resets(const struct neighbor_conf *old,
    const struct neighbor_conf *);

/*
 * Copies the options that decide a neighbor's update group, and sets the rest
 * of `to` to zero.
 */
void option_copy_group_key(struct neighbor_conf *to,
    const struct neighbor_conf *from);

/*
 * Do the two neighbors agree in every option that changes how a route is
 * encoded?
 */
bool option_same_encoding(const struct neighbor_conf *,
    const struct neighbor_conf *);

/*
 * Returns the CAP_BIT()s of the capabilities whose option is at `level` or
 * stronger. Only descriptors with `has_level` count (common/wire/open.h).
 */
uint32_t option_capabilities_at(const struct neighbor_conf *,
    enum announce level);
