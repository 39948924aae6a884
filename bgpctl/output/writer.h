/*
 * The record writer. A document is a collection of records, which streams,
 * and then the fields of one last record, which tells how the command ended.
 * Either may be missing. JSON and YAML show every field; text shows those that
 * a layout names.
 */
#pragma once

#include <stdio.h>

#include "bgpctl/output/template.h"

struct column {
	const char *heading; /* empty in all columns for no such row */
	int width;	     /* at the least; negative to align on the left */
	const char *cell;    /* a template */
};

/*
 * A table, labelled lines, or lines that each head some rows of a table. Each
 * array ends with an empty row.
 */
struct layout {
	const char *legend;
	const struct column *columns;
	const struct line *lines[2]; /* one after the other */
	const char *rows; /* the list that has them; NULL if a record is one */
};

struct collection {
	const char *key;
	enum field_type type; /* a list, or an object of named records */
	struct layout layout;
};

struct writer {
	const struct writer_format *format;
	FILE *file;
	struct buf out;			     /* on its way to the file */
	const struct collection *collection; /* while it is open */
	const struct line *report; /* if set, the last record's text */
	bool streaming; /* many documents; JSON has a line for each */
	bool one_line;	/* text has semicolons between a record's lines */
	void *state;	/* the format's own */
};

struct writer_format {
	void (*start)(struct writer *);
	void (*open)(struct writer *); /* the collection */
	void (*record)(struct writer *, const struct record *);
	void (*close)(struct writer *);
	void (*finish)(struct writer *, const struct record *last);
};

extern const struct writer_format writer_text, writer_json, writer_yaml;

void writer_start(struct writer *, const struct writer_format *, FILE *);

/* Opens the document's collection, unless it is open. */
void writer_open(struct writer *, const struct collection *);

/*
 * In place of one document there will be many, each the fields of one record,
 * and the last record makes the last. Text shows them by these lines.
 */
void writer_stream(struct writer *, const struct line *);

/* These return false, with errno, if the file could not be written. */
bool writer_record(struct writer *, const struct record *);
bool writer_document(struct writer *, const struct record *);
bool writer_flush(struct writer *);
bool writer_finish(struct writer *, const struct record *last);
