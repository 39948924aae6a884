/* Brings a group's members from what they have to what they are due. */
#pragma once

#include "common/base.h"

/* A group's task. */
bool export_run(void *group);
