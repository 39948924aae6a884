/*
 * The writing of YAML values as the words of a bgpd.conf statement. Each
 * function appends to the translation, and keeps track of the YAML line for
 * error messages. A value is checked so that it cannot change the meaning of
 * the text that follows it.
 */
#pragma once

#include "bgpd/config/lex/lexer.h"
#include "bgpd/config/yaml/yaml_tree.h"

struct translator {
	struct yaml_tree tree;
	struct translation *out;
	/* The next words come from this line of the YAML file. */
	uint32_t line;
};

/*
 * Notes, for error messages, that the next words come from this line of the
 * YAML file. If the line changes within a statement, the output continues on a
 * new line after a backslash.
 */
void yaml_to_conf_at_line(struct translator *, uint32_t line);

void yaml_to_conf_end_statement(struct translator *);

/* Appends a word and a space, without any check. */
void yaml_to_conf_raw(struct translator *, const char *);

/*
 * Appends text that is in bgpd.conf syntax. A quote or a brace that is left
 * open is an error.
 */
void yaml_to_conf_words(struct translator *, const char *);

/* Appends a scalar in bgpd.conf syntax, each of whose lines is a statement. */
void yaml_to_conf_lines(struct translator *, const struct node *);

/*
 * Appends a scalar as one quoted word. A plain scalar that is only "$name"
 * stays a macro.
 */
void yaml_to_conf_text(struct translator *, const struct node *);

/* Appends a string as one quoted word. */
void yaml_to_conf_quoted(struct translator *, const char *);

/*
 * Appends a scalar as words, a list in braces, or a mapping as the arguments of
 * one statement.
 */
void yaml_to_conf_value(struct translator *, const struct node *);

/* Appends a key and its value, as an argument within a statement. */
void yaml_to_conf_attribute(struct translator *, const struct pair *);

/*
 * Appends a node as a list in braces. A mapping's key is repeated before each
 * of its values.
 */
void yaml_to_conf_list(struct translator *, const struct node *);

/* Reports that the node is of the wrong kind, and that `what` was expected. */
void yaml_to_conf_expected(struct translator *, const struct node *,
    const char *what);
