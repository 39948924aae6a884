/* YAML values spelled as the words of bgpd.conf, within one statement. */
#pragma once

#include "bgpd/config/yaml/yaml_read.h"
#include "bgpd/config/yaml/yaml_tree.h"

struct speller {
	struct yaml_tree tree;
	struct translation *out;
	uint32_t line; /* of the YAML file, for what is written next */
};

/* What follows in this statement comes from another line of the file. */
void spell_from(struct speller *, uint32_t line);

/* Ends a statement. */
void spell_end(struct speller *);

void spell_raw(struct speller *, const char *);

/* In the syntax of bgpd.conf. It cannot leave a quote or a brace open. */
void spell_words(struct speller *, const char *);

/* Likewise, but each of its lines is a statement. */
void spell_lines(struct speller *, const struct node *);

/* A scalar as one word, whatever it has in it. */
void spell_text(struct speller *, const struct node *);
void spell_quoted(struct speller *, const char *);

/* A scalar as words, a list in braces, or a mapping as one phrase. */
void spell_value(struct speller *, const struct node *);

/* A key and its value within a phrase. */
void spell_attribute(struct speller *, const struct pair *);

/* In braces, with a mapping's key before each of its values. */
void spell_list(struct speller *, const struct node *);

/* Reports a node of the wrong kind. */
void spell_expected(struct speller *, const struct node *, const char *what);
