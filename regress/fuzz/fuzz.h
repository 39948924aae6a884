/* One libFuzzer program, in which --target=NAME chooses the parser. */
#pragma once

#include <stdlib.h>

#include "common/buf.h"

struct fuzz_target {
	const char *name;
	void (*run)(struct cursor input);
	void (*seed)(void); /* calls fuzz_seed() with what our encoders make */
};

extern const struct fuzz_target fuzz_open, fuzz_update, fuzz_diagnostic,
    fuzz_rtr, fuzz_mrt, fuzz_conf, fuzz_yaml, fuzz_control, fuzz_parent,
    fuzz_restart;

/* Adds an input to the corpus, and empties the buffer. */
void fuzz_seed(struct buf *);

/* Says that what must hold does not, and stops. */
#define MUST(condition) ((condition) ? (void)0 : fuzz_fail(#condition))
_Noreturn void fuzz_fail(const char *);
