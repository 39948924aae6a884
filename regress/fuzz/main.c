/*
 * The entry points for libFuzzer. --target=NAME chooses a target, and
 * --seeds=DIR writes its seed inputs to a directory. Without a known target,
 * the program lists the targets' names.
 */
#include <err.h>
#include <limits.h>
#include <stdio.h>

#include "common/log.h"
#include "regress/fuzz/fuzz.h"

int LLVMFuzzerInitialize(int *, char ***);
int LLVMFuzzerTestOneInput(const uint8_t *, size_t);

static const struct fuzz_target *const targets[] = { &fuzz_open, &fuzz_update,
	&fuzz_diagnostic, &fuzz_rtr, &fuzz_mrt, &fuzz_conf, &fuzz_yaml,
	&fuzz_control, &fuzz_parent, &fuzz_restart };
static const struct fuzz_target *target;
static const char *corpus;

void
fuzz_fail(const char *condition)
{
	fprintf(stderr, "this does not hold: %s\n", condition);
	abort();
}

void
fuzz_seed(struct buf *input)
{
	static unsigned int count;
	char path[PATH_MAX];
	FILE *f;

	snprintf(path, sizeof(path), "%s/seed-%u", corpus, count++);
	if ((f = fopen(path, "w")) == NULL ||
	    fwrite(input->data, 1, input->len, f) != input->len ||
	    fclose(f) != 0)
		err(1, "%s", path);
	buf_free(input);
}

static const char *
value_of(const char *argument, const char *option)
{
	return strncmp(argument, option, strlen(option)) == 0 ?
	    argument + strlen(option) :
	    NULL;
}

static void
log_only_fatal(int priority, const char *line)
{
	if (priority <= LOG_CRIT)
		fprintf(stderr, "%s\n", line);
}

/* libFuzzer ignores arguments that begin with two dashes, so those are ours. */
int
LLVMFuzzerInitialize(int *argc, char ***argv)
{
	for (char **a = *argv + 1; a < *argv + *argc; a++) {
		const char *name = value_of(*a, "--target=");

		for (size_t i = 0; name != NULL && i < nitems(targets); i++)
			if (strcmp(name, targets[i]->name) == 0)
				target = targets[i];
		if (value_of(*a, "--seeds=") != NULL)
			corpus = value_of(*a, "--seeds=");
	}
	if (target == NULL) {
		for (size_t i = 0; i < nitems(targets); i++)
			puts(targets[i]->name);
		exit(0);
	}
	log_to_sink(log_only_fatal);
	if (corpus != NULL)
		target->seed();
	return 0;
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t len)
{
	target->run(cursor_over(data, len));
	return 0;
}
