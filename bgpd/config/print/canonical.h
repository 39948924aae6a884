/*
 * The canonical form of a configuration: its statements and blocks in a fixed
 * order, without defaults, and with each neighbor given all that it inherited.
 * The printers of bgpd.conf and of YAML both receive it through callbacks.
 */
#pragma once

#include "bgpd/config/model/config.h"

/*
 * Each callback gets the last argument of canonical_walk(). A value is in
 * bgpd.conf syntax, may be empty, and is valid only during the call.
 */
struct canonical_ops {
	void (*statement)(void *, const char *keyword, const char *value);
	/* This begins a block such as `neighbor`, or a set such as `as-set`. */
	void (*open)(void *, const char *keyword, const char *value);
	/* This gives one item of the set that is open. */
	void (*member)(void *, const char *value);
	/* This ends the innermost block or set. */
	void (*close)(void *);
	/*
	 * This is called between the sections of the output: the globals, sets,
	 * networks, neighbors and rules.
	 */
	void (*section)(void *);
};

void canonical_walk(const struct config *, const struct canonical_ops *,
    void *);
