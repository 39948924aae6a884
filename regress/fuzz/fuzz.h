/*
 * The fuzz targets. They are linked into one libFuzzer program, in which
 * --target=NAME chooses the parser to run.
 */
#pragma once

#include <stdlib.h>

#include "common/buf.h"

struct fuzz_target {
	const char *name;
	void (*run)(struct cursor input);

	/* Calls fuzz_seed() with valid inputs that bgpd's own encoders make. */
	void (*seed)(void);
};

extern const struct fuzz_target fuzz_open, fuzz_update, fuzz_diagnostic,
    fuzz_rtr, fuzz_mrt, fuzz_conf, fuzz_yaml, fuzz_control, fuzz_parent,
    fuzz_restart;

/* Adds an input to the corpus, and empties the buffer. */
void fuzz_seed(struct buf *);

/* Aborts with the text of the condition, unless the condition is true. */
#define MUST(condition) ((condition) ? (void)0 : fuzz_fail(#condition))
_Noreturn void fuzz_fail(const char *);
