/*
 * Templates make a line or a table cell out of a record. All but this is text:
 *
 *	{a.b}		the field's value, escaped; a list's, between spaces
 *	{a.b:9}		the same, at the right of 9 columns; -9 for the left
 *	{a.b,}		a list's values, between commas
 *	{a.b?}		nothing, if the field is there and is not false
 *	{a.b=text}	nothing, if the field has this value
 *	[one|other]	the first of these templates that applies, or nothing
 *
 * A template applies if all its fields are there and all its tests hold.
 */
#pragma once

#include "bgpctl/record.h"

/* Fields are looked up in `scope`. Appends nothing if it does not apply. */
bool template_fill(struct buf *, const char *template, const struct record *,
    const struct field *scope);

/* How many columns escaped text takes, at one for each code point. */
size_t template_width(struct span);
