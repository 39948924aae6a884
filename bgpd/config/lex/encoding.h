/*
 * Conversion of a file's text to plain UTF-8. Editors, Windows and web pages
 * leave other encodings and invisible characters, which would otherwise cause
 * errors that the operator cannot see.
 */
#pragma once

#include "common/buf.h"

/*
 * Converts UTF-16 or UTF-32 to UTF-8 in place, and leaves other text alone.
 * Returns an error message, or NULL.
 */
const char *encoding_decode(struct buf *);

/*
 * Turns every kind of line end into a newline and unusual spaces into plain
 * ones, and removes invisible characters. Bytes that are not UTF-8 stay, since
 * their code page is not known.
 */
void encoding_normalize(struct buf *);

/*
 * Returns a description of something in the line that looks like ASCII but is
 * not, such as an en dash, or of a Markdown fence. Returns NULL if there is
 * none.
 */
const char *encoding_lookalike(struct span);

/*
 * If the cursor is at a typographic opening quote, returns the closing quote in
 * UTF-8. Otherwise returns NULL.
 */
const char *encoding_closing_quote(struct cursor);

/* Appends a code point in UTF-8. */
void encoding_put(struct buf *, uint32_t code_point);
