/*
 * A template makes a line of text or a table cell out of a record, so that a
 * view's text is data and not code. Any character is copied as it is, except in
 * these forms:
 *
 *	{a.b}		the field's value, escaped; a list's, between spaces
 *	{a.b:9}		the value, right-aligned in 9 columns; -9 aligns left
 *	{a.b:9:c}	as {a.b:9}, but at least as wide as field c
 *	{a.b,}		a list's values, between commas
 *	{a.b?}		a test that the field is there and is not false
 *	{a.b=text}	a test that the field has this value
 *	{#good}		a colour, if any are used: bold, good, fair or bad
 *	{#}		the end of the colour
 *	[one|other]	the first of these templates that applies, or nothing
 *
 * A template applies if all its fields are there and all its tests hold.
 * A test prints nothing.
 */
#pragma once

#include "bgpctl/output/record.h"

/* A line of text output. An array of lines ends with a zeroed row. */
struct line {
	/*
	 * The line's template. The line is left out if the template does not
	 * apply.
	 */
	const char *text;

	/*
	 * If set, this names a list, and the line is repeated for each object
	 * in it.
	 */
	const char *each;
};

/* Turns colour on or off. Colour is off until this is called. */
void template_use_colour(bool);

/*
 * Appends the terminal's code for a colour, such as "bold", if colour is on.
 * The empty name ends a colour.
 */
void template_paint(struct buf *, struct span colour);

/*
 * Appends the filled-in template, whose fields are looked up in `scope`. If the
 * template does not apply, this appends nothing and returns false.
 */
bool template_fill(struct buf *, const char *template, const struct record *,
    const struct field *scope);

/* Appends each line of the array that applies, with its newline. */
void template_lines(struct buf *, const struct line *, const struct record *,
    const struct field *scope);

/* Ends the line that began at offset `start`, and drops its trailing spaces. */
void template_end_line(struct buf *, size_t start);

/*
 * Returns how many columns filled-in text takes: one for each code point, and
 * none for colours.
 */
size_t template_width(struct span);
