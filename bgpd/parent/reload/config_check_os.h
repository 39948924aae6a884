/* Fitting a configuration to what this kernel's routing tables can do. */
#pragma once

#include "bgpd/config/model/config.h"

/* Gives each rtlabel its number; or says which setting cannot be had. */
bool fit_prepare(struct config *, struct buf *messages);
