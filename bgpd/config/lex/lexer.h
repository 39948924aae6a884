/*
 * Text to tokens, one at a time. Comments, continued lines, quotes, macros and
 * included files end here. Nothing is reserved: a word is a keyword only where
 * the reader asks for one.
 */
#pragma once

#include "bgpd/config/lex/dict.h"
#include "bgpd/config/lex/report.h"

enum token {
	TOKEN_END,
	TOKEN_NEWLINE,
	TOKEN_WORD, /* also a quoted string, or an operator */
	TOKEN_OPEN,
	TOKEN_CLOSE,
	TOKEN_COMMA,
};

enum yaml_bool { YAML_BOOL_NONE, YAML_BOOL_TRUE, YAML_BOOL_FALSE };

struct yaml_line {
	uint32_t line, offset;
};

struct translation {
	struct buf text;
	VEC(struct yaml_line) origins;
};

struct open_file {
	struct cursor rest;
	struct src_pos pos;
	struct translation *yaml; /* what is read instead, if it is YAML */
	size_t lines_read;
};

struct macro {
	char *text;
	const struct source *origin;
	bool from_command_line; /* by -D, so the file cannot change it */
};

/* Set `sources`; the rest starts as zero. */
struct lexer {
	struct sources *sources;
	struct translation *(*translate)(struct sources *,
	    const struct source *);

	/* The current token */
	enum token token;
	struct buf text; /* ends with a NUL */
	struct src_pos pos;
	const struct source
	    *origin; /* the file that has its text; NULL for -D */
	int braces;  /* how many were open before it */
	bool in_yaml, in_word;

	/*
	 * A word is often judged once the next has been read, which in YAML can
	 * be the key on a later line. So there, `place` lags behind this one.
	 */
	struct src_pos token_pos;

	/* A YAML boolean: an end of line that also reads as yes or no. */
	enum yaml_bool yaml_bool;

	/* The innermost macro is being read, or else the innermost file. */
	struct open_file files[LIMIT_NESTING];
	struct cursor expansions[LIMIT_NESTING];
	const struct source *macro_origin; /* of the last one expanded */
	int file_depth, macro_depth;

	struct dict macro_names; /* to indexes in `macros` */
	VEC(struct macro) macros;
	size_t expanded;
};

void lexer_next(struct lexer *);
void lexer_free(struct lexer *);

/* The file's tokens follow the current one, which must end a line. */
bool lexer_include(struct lexer *, const char *path);

/* False if a macro cannot have this name. No macro may be half read. */
bool lexer_define(struct lexer *, const char *name, const char *text,
    bool from_command_line);

/* Is the next token an equals sign? */
bool lexer_sees_equals(struct lexer *);

/* Makes one token of "10.0.0.0 / 8", if the current one begins such. */
void lexer_join_slash(struct lexer *);

/* Appends a string in quotes, so that it reads back as one word. */
void lexer_quote(struct buf *, const char *);
