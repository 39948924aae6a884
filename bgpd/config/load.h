/*
 * Loading and printing a configuration. The parent and `bgpd -n` use the parser
 * only through this header.
 */
#pragma once

#include <stdio.h>

#include "bgpd/config/model/config.h"

/*
 * Reads a file, in bgpd.conf syntax or in YAML. `macros` is NULL, or a list of
 * "name=value" that ends with NULL. Errors and warnings are appended to
 * `messages` as lines. Returns NULL after an error; otherwise the caller frees
 * the result with config_free().
 */
struct config *config_load(const char *path, const char *const *macros,
    struct buf *messages);

/*
 * Returns false, and appends errors to `messages`, if the configuration is
 * valid but the daemon cannot run with it on this machine. `bgpd -n` only warns
 * of such a file.
 */
bool config_can_run(const struct config *, struct buf *messages);

/* Prints the configuration in canonical form, in bgpd.conf syntax. */
void config_print(const struct config *, FILE *);

/* Prints the configuration in canonical form, as YAML. */
void config_print_yaml(const struct config *, FILE *);
