/*
 * Templates make a line or a table cell out of a record. All but this is text:
 *
 *	{a.b}		the field's value, escaped; a list's, between spaces
 *	{a.b:9}		the same, at the right of 9 columns; -9 for the left
 *	{a.b:9:c}	the same, or in as many as field c takes if that is more
 *	{a.b,}		a list's values, between commas
 *	{a.b?}		nothing, if the field is there and is not false
 *	{a.b=text}	nothing, if the field has this value
 *	{#good}		a colour, if any are used: bold, good, fair or bad
 *	{#}		the end of it
 *	[one|other]	the first of these templates that applies, or nothing
 *
 * A template applies if all its fields are there and all its tests hold.
 */
#pragma once

#include "bgpctl/output/record.h"

struct line {
	const char *text; /* left out if it does not apply */
	const char *each; /* a list, for each object of which it is repeated */
};

/* There is none until this says so. */
void template_use_colour(bool);

/* Appends the terminal's code for a colour, by its name in templates. */
void template_paint(struct buf *, struct span colour);

/* Fields are looked up in `scope`. Appends nothing if it does not apply. */
bool template_fill(struct buf *, const char *template, const struct record *,
    const struct field *scope);

/* Appends those of the lines that apply. They end with an empty row. */
void template_lines(struct buf *, const struct line *, const struct record *,
    const struct field *scope);

/* Ends the line that began at `start`, without the spaces at its end. */
void template_end_line(struct buf *, size_t start);

/* How many columns filled-in text takes, at one for each code point. */
size_t template_width(struct span);
