/*
 * Checks a configuration against what this kernel's routing tables can do:
 * table numbers, priorities, protocols, ECMP, MPLS and route labels.
 */
#pragma once

#include "bgpd/config/model/config.h"

/*
 * Gives each rtlabel its number. If the kernel cannot honor a setting, this
 * adds a line about it to `messages` and returns false.
 */
bool config_check_os(struct config *, struct buf *messages);
