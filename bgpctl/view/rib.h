/* The text layout of `show rib`, which `show mrt` also uses. */
#pragma once

#include "bgpctl/view/path.h"

extern const char path_legend[];
extern const struct column path_columns[];
extern const struct line path_lines[];

/* The template for an AS path and the letter of its origin, as in a table. */
#define PATH_AND_ORIGIN "[{aspath=}|{aspath} ][{origin=IGP}i|{origin=EGP}e|?]"
