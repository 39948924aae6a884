/*
 * A configuration in canonical order, as statements and blocks, for a printer
 * to spell. It leaves out defaults, and gives each neighbor all it inherited.
 */
#pragma once

#include "bgpd/config/model/config.h"

/* Values are in the syntax of bgpd.conf, and may be empty. */
struct canonical_ops {
	void (*statement)(void *, const char *keyword, const char *value);
	void (*open)(void *, const char *keyword, const char *value);
	void (*member)(void *, const char *value); /* of a set */
	void (*close)(void *);
	void (*section)(void *); /* what follows is of another kind */
};

void canonical_walk(const struct config *, const struct canonical_ops *,
    void *);
