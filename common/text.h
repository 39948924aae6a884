/* Text from outside: telling whether it is UTF-8, and making it harmless. */
#pragma once

#include "common/buf.h"

/* Reads one code point in its shortest form; else skips a byte and gives -1. */
int32_t utf8_get(struct cursor *);
bool utf8_valid(struct span);

/* Can this code point end a line, move the cursor or reorder its neighbors? */
bool text_is_control(int32_t code_point);

/* Appends the text, with controls and invalid bytes spelled as \xNN. */
void text_escape(struct buf *, struct span);

/* How many letters were added, dropped, changed or swapped. */
int text_typos(const char *typed, struct span keyword);

/* With more than this many, a word was not meant to be the keyword. */
int text_typos_forgiven(const char *typed);

/* Appends two hexadecimal digits for each octet. */
void text_hex(struct buf *, struct span);

static inline struct span
text_span(const char *s)
{
	return (struct span){ (const uint8_t *)s, strlen(s) };
}

/* Is there a NUL in this character array? */
#define TEXT_TERMINATED(array) (memchr(array, '\0', sizeof(array)) != NULL)
