#pragma once

#include <stdio.h>

#include "bgpd/config/model/config.h"

struct config *config_load(const char *path, const char *const *macros,
    struct buf *messages);
bool config_can_run(const struct config *, struct buf *messages);
void config_print(const struct config *, FILE *);
void config_print_yaml(const struct config *, FILE *);
