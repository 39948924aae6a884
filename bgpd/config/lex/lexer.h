/*
 * The lexer turns text into tokens, one at a time. It handles comments,
 * continued lines, quotes, macros and included files, so the parser sees none
 * of them. No word is reserved: a word is a keyword only where the parser asks
 * for one.
 */
#pragma once

#include "bgpd/config/lex/dict.h"
#include "bgpd/config/lex/report.h"

enum token {
	TOKEN_END,
	TOKEN_NEWLINE,
	/* A quoted string and an operator are words too. */
	TOKEN_WORD,
	/* TOKEN_OPEN is "{", and TOKEN_CLOSE is "}". */
	TOKEN_OPEN,
	TOKEN_CLOSE,
	TOKEN_COMMA,
};

/*
 * When YAML is translated to bgpd.conf syntax, a boolean becomes one byte with
 * one of these values, at the end of its statement.
 */
enum yaml_bool { YAML_BOOL_NONE, YAML_BOOL_TRUE, YAML_BOOL_FALSE };

/* This is the number and the byte offset of a line in a YAML file. */
struct yaml_line {
	uint32_t line;
	uint32_t offset;
};

/* A translation is a YAML file that is rewritten in bgpd.conf syntax. */
struct translation {
	struct buf text;
	/* For each line of `text`, this has the YAML line that it came from. */
	VEC(struct yaml_line) origins;
};

/* This is a file that the lexer is reading. */
struct open_file {
	/* This is the text that has not been read yet. */
	struct cursor rest;
	struct src_pos pos;
	/*
	 * This is a YAML file's text in bgpd.conf syntax, which `rest` points
	 * into. It is NULL for any other file.
	 */
	struct translation *yaml;
	/* This counts the lines of the translation that have been begun. */
	size_t lines_read;
};

struct macro {
	char *text;
	/*
	 * This is the file that defined the macro, or NULL for the command
	 * line.
	 */
	const struct source *origin;
	/* A macro that -D defined cannot be changed by a file. */
	bool from_command_line;
};

/* The caller sets `sources` and `translate`, and zeroes the rest. */
struct lexer {
	struct sources *sources;
	/*
	 * The lexer calls this for each file that it opens. The function
	 * returns an allocated translation, which the lexer frees, or NULL if
	 * the file is in bgpd.conf syntax.
	 */
	struct translation *(*translate)(struct sources *,
	    const struct source *);

	/* This is the kind of the current token. */
	enum token token;
	/* The token's text ends with a NUL. */
	struct buf text;
	/*
	 * Errors are reported at this position. It is `token_pos`, except that
	 * in YAML it stays one word behind.
	 */
	struct src_pos pos;
	/*
	 * This is the file in which the token's text is written; for a token
	 * from a macro, the file that defines the macro. NULL means the command
	 * line.
	 */
	const struct source *origin;
	/* This many braces were open before the token. */
	int braces;
	/* The token comes from a YAML file. */
	bool in_yaml;
	/* The lexer is in the middle of scanning a word. */
	bool in_word;

	/*
	 * This is the position of the current token. The parser often finds a
	 * word wrong only after it has read the next one, which in YAML can be
	 * a key on a later line. So in YAML, `pos` stays one word behind.
	 */
	struct src_pos token_pos;

	/*
	 * A YAML boolean is a TOKEN_NEWLINE that the parser can also accept as
	 * "yes" or "no". This field has its value.
	 */
	enum yaml_bool yaml_bool;

	/*
	 * Input comes from the innermost macro expansion if there is one, and
	 * otherwise from the innermost file.
	 */
	struct open_file files[LIMIT_NESTING];
	struct cursor expansions[LIMIT_NESTING];
	/* This is the file that defined the most recently expanded macro. */
	const struct source *macro_origin;
	int file_depth;
	int macro_depth;

	/* Each entry's value is an index into `macros`. */
	struct dict macro_names;
	VEC(struct macro) macros;
	/* This counts bytes towards LIMIT_MACRO_BYTES. */
	size_t expanded;
};

/* Advances to the next token. */
void lexer_next(struct lexer *);
void lexer_free(struct lexer *);

/*
 * Opens a file, whose tokens follow the current token. The current token must
 * be the end of a line. Returns false after reporting an error.
 */
bool lexer_include(struct lexer *, const char *path);

/*
 * Defines or redefines a macro, and returns false if the name is not valid. It
 * must not be called during a macro's expansion, since it frees the old text.
 */
bool lexer_define(struct lexer *, const char *name, const char *text,
    bool from_command_line);

/* Does the next token begin with an equals sign? */
bool lexer_sees_equals(struct lexer *);

/*
 * Joins a prefix that has spaces around its slash, such as "10.0.0.0 / 8", into
 * the current token.
 */
void lexer_join_slash(struct lexer *);

/* Appends a string in quotes, so that the lexer reads it back as one word. */
void lexer_quote(struct buf *, const char *);
