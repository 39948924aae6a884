/*
 * What a change to a neighbor's option entails. Each row of the option table
 * states it, and the session engine and the RDE ask here, so that neither keeps
 * a list of options that could fall behind the table.
 */
#pragma once

#include "bgpd/config/model/config.h"

/* Returns the name of a changed option that resets the session, or NULL. */
const char *option_that_resets(const struct neighbor_conf *old,
    const struct neighbor_conf *);

/* Copies the options that key the update group, and zeroes all the others. */
void option_copy_group_key(struct neighbor_conf *to,
    const struct neighbor_conf *from);

/* Do the two agree in every option that changes how a route is encoded? */
bool option_same_encoding(const struct neighbor_conf *,
    const struct neighbor_conf *);
