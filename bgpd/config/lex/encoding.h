/* Text as editors, Windows and web pages leave it, made into plain UTF-8. */
#pragma once

#include "common/buf.h"

/* Turns UTF-16 and UTF-32 into UTF-8. Returns what is wrong, or NULL. */
const char *encoding_decode(struct buf *);

/*
 * Gives the text plain line ends and spaces, and drops what cannot be seen.
 * Bytes that are not UTF-8 stay, since their code page is not known.
 */
void encoding_normalize(struct buf *);

/* Names what pasting or a keyboard has slipped into a line, or returns NULL. */
const char *encoding_lookalike(struct span);

/* The mark that closes the typographic quote at the cursor, or NULL. */
const char *encoding_closing_quote(struct cursor);

void encoding_put(struct buf *, uint32_t code_point);
