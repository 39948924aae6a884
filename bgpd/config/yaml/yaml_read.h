/* A YAML file, translated into the statements of bgpd.conf for the lexer. */
#pragma once

#include "bgpd/config/lex/source.h"

/* One of these may end a statement. See `answer` in struct lexer. */
enum yaml_bool { YAML_BOOL_NONE, YAML_BOOL_TRUE, YAML_BOOL_FALSE };

struct yaml_line {
	uint32_t line, offset;
};

struct translation {
	struct buf text;
	VEC(struct yaml_line)
	origins; /* in the YAML file, of each line of text */
};

bool is_yaml_file_name(const char *path);

/* Leaves out what it reports as wrong, so that other errors are found too. */
struct translation *yaml_read(struct sources *, const struct source *);
void yaml_read_free(struct translation *);
