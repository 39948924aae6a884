/*
 * The writer prints records as text, JSON or YAML.
 *
 * The output of a command is one document. It has a collection of records,
 * which are written as they come, and then the fields of one last record, which
 * tells how the command ended. Either part may be missing. JSON and YAML show
 * every field; text shows only the fields that a layout names.
 */
#pragma once

#include <stdio.h>

#include "bgpctl/output/template.h"

/* One column of a table in text output. */
struct column {
	/*
	 * If all columns have an empty heading, the table has no row of
	 * headings.
	 */
	const char *heading;

	/* The least width. A negative width aligns the column on the left. */
	int width;

	const char *cell; /* a template: see template.h */
};

/*
 * How a collection looks as text. With `columns` it is a table, and with
 * `lines` each record is a block of lines. With both, a record's lines come
 * above its rows of the table. Each array ends with a zeroed row.
 */
struct layout {
	/* If set, this text is printed once, before all records. */
	const char *legend;

	const struct column *columns;

	/* For each record, the lines of both arrays are printed, in order. */
	const struct line *lines[2];

	/*
	 * If set, this names a list in the record, each object of which is a
	 * row of the table. Otherwise each record is one row.
	 */
	const char *rows;
};

/*
 * The records of a document: their key in JSON and YAML, and their text layout.
 */
struct collection {
	const char *key;

	/* FIELD_LIST, or FIELD_OBJECT if each record has a name as its key. */
	enum field_type type;

	struct layout layout;
};

struct writer {
	const struct writer_format *format;
	FILE *file;

	/* Output that is not yet written to the file. */
	struct buf out;

	/*
	 * The list or object that holds the records; NULL until writer_open().
	 */
	const struct collection *collection;

	/*
	 * If set, text output shows the record that is given to writer_finish()
	 * with these templates, in place of "request processed".
	 */
	const struct line *report;

	/* The output is a series of documents: see writer_stream(). */
	bool streaming;

	/*
	 * Text output has semicolons, not newlines, between a record's lines.
	 */
	bool one_line;

	void *state; /* the format allocates it, and the writer frees it */
};

/*
 * The functions of one output format. `start` and `finish` enclose a document,
 * and `open` and `close` enclose its collection.
 */
struct writer_format {
	void (*start)(struct writer *);
	void (*open)(struct writer *);
	void (*record)(struct writer *, const struct record *);
	void (*close)(struct writer *);
	void (*finish)(struct writer *, const struct record *last);
};

extern const struct writer_format writer_text, writer_json, writer_yaml;

/* Initializes the writer and begins a document. */
void writer_start(struct writer *, const struct writer_format *, FILE *);

/* Opens the document's collection, unless one is open already. */
void writer_open(struct writer *, const struct collection *);

/*
 * Switches from one document to a stream of them, as `monitor` needs. Each
 * writer_document() then writes one, and writer_finish() writes the last. Text
 * output shows each document with the given line templates.
 */
void writer_stream(struct writer *, const struct line *);

/*
 * Adds a record to the open collection. Returns false, with errno set, if the
 * file could not be written.
 */
bool writer_record(struct writer *, const struct record *);

/*
 * Writes a record as one document of a stream. Returns false, with errno set,
 * if the file could not be written.
 */
bool writer_document(struct writer *, const struct record *);

/* Writes the buffered output. Returns false, with errno set, if that fails. */
bool writer_flush(struct writer *);

/*
 * Ends the document with the fields of `last`, flushes it, and frees the
 * writer's memory. Returns false, with errno set, if the file could not be
 * written.
 */
bool writer_finish(struct writer *, const struct record *last);
