/*
 * Functions for untrusted text: checking UTF-8, escaping what could disturb a
 * terminal or a log, and finding the keyword that a misspelled word resembles.
 */
#pragma once

#include "common/buf.h"

/*
 * Reads and returns one code point. If the bytes are not valid UTF-8 in its
 * shortest form, it skips one byte and returns -1.
 */
int32_t utf8_get(struct cursor *);

bool utf8_valid(struct span);

/*
 * Returns true for a code point that can end a line, move a terminal's cursor
 * or change the direction of the text around it.
 */
bool text_is_control(int32_t code_point);

/* Appends the text, with control characters and invalid bytes as \xNN. */
void text_escape(struct buf *, struct span);

/*
 * Returns the edit distance between what was typed and a keyword: the number of
 * letters that were added, dropped, changed or swapped. Case is ignored.
 */
int text_edit_distance(const char *typed, struct span keyword);

/*
 * Returns the greatest edit distance at which a keyword is still suggested for
 * what was typed.
 */
int text_edit_distance_max(const char *typed);

/* Appends two hexadecimal digits for each octet. */
void text_hex(struct buf *, struct span);

static inline struct span
text_span(const char *s)
{
	return (struct span){ (const uint8_t *)s, strlen(s) };
}

/* The result is true if a character array contains a NUL. */
#define TEXT_TERMINATED(array) (memchr(array, '\0', sizeof(array)) != NULL)
