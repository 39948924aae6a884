/* YAML values spelled as the words of bgpd.conf, within one statement. */
#pragma once

#include "bgpd/config/lex/lexer.h"
#include "bgpd/config/yaml/yaml_tree.h"

struct translator {
	struct yaml_tree tree;
	struct translation *out;
	uint32_t line; /* of the YAML file, for what is written next */
};

/* What follows in this statement comes from another line of the file. */
void yaml_to_conf_at_line(struct translator *, uint32_t line);

/* Ends a statement. */
void yaml_to_conf_end_statement(struct translator *);

void yaml_to_conf_raw(struct translator *, const char *);

/* In the syntax of bgpd.conf. It cannot leave a quote or a brace open. */
void yaml_to_conf_words(struct translator *, const char *);

/* Likewise, but each of its lines is a statement. */
void yaml_to_conf_lines(struct translator *, const struct node *);

/* A scalar as one word, whatever it has in it. */
void yaml_to_conf_text(struct translator *, const struct node *);
void yaml_to_conf_quoted(struct translator *, const char *);

/* A scalar as words, a list in braces, or a mapping as one phrase. */
void yaml_to_conf_value(struct translator *, const struct node *);

/* A key and its value within a phrase. */
void yaml_to_conf_attribute(struct translator *, const struct pair *);

/* In braces, with a mapping's key before each of its values. */
void yaml_to_conf_list(struct translator *, const struct node *);

/* Reports a node of the wrong kind. */
void yaml_to_conf_expected(struct translator *, const struct node *,
    const char *what);
