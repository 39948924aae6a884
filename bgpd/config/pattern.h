/*
 * Values whose syntax is a line of text, for settings that are only checked and
 * printed again. A pattern is made of these, with a space between any two:
 *
 *	word		a keyword
 *	%1-255		a number in this range
 *	%name		a term of the table in term.c
 *	a | b		either; the next token alone decides
 *	( a )  [ a ]	a group; an optional one
 *	[* a | b ]	each at most once, in any order
 *	{ a }		one, or a list of them
 */
#pragma once

#include "bgpd/config/draft.h"

/* Appends the value in canonical form. */
bool pattern_read(struct draft *, const char *pattern, struct buf *);
