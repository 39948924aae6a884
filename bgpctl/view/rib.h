/* The text of `show rib`, which `show mrt` shares. */
#pragma once

#include "bgpctl/view/path.h"

extern const char path_legend[];
extern const struct column path_columns[];
extern const struct line path_lines[];

/* An AS path and its origin, as a table has them. */
#define PATH_AND_ORIGIN "[{aspath=}|{aspath} ][{origin=IGP}i|{origin=EGP}e|?]"
