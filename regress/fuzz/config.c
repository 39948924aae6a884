/* Both forms of the configuration. The seeds are the tree's own files. */
#include <err.h>
#include <glob.h>
#include <limits.h>
#include <unistd.h>

#include "bgpd/config/load.h"
#include "regress/fuzz/fuzz.h"

static char folder[] = "/tmp/bgpd_fuzz.XXXXXX";
static struct buf messages;

static void
remove_folder(void)
{
	rmdir(folder);
}

static struct config *
load(const char *name, struct span text)
{
	static bool has_folder;
	char path[PATH_MAX];
	struct config *c;
	FILE *f;

	if (!has_folder &&
	    (mkdtemp(folder) == NULL || atexit(remove_folder) != 0))
		err(1, "%s", folder);
	has_folder = true;
	snprintf(path, sizeof(path), "%s/%s", folder, name);
	if ((f = fopen(path, "w")) == NULL ||
	    (text.len > 0 && fwrite(text.data, text.len, 1, f) != 1) ||
	    fclose(f) != 0)
		err(1, "%s", path);
	messages.len = 0;
	c = config_load(path, NULL, &messages);
	unlink(path);
	return c;
}

static struct buf
printed(const struct config *c, void (*print)(const struct config *, FILE *))
{
	char *text = NULL;
	size_t len = 0;
	FILE *f = open_memstream(&text, &len);

	print(c, f);
	fclose(f);
	return (struct buf){ (uint8_t *)text, len, len };
}

/* A file is used, or refused with a reason; and what is used can be printed. */
static void
try(const char *name, struct cursor in)
{
	struct config *c = load(name, cursor_rest(&in));

	MUST(c != NULL || messages.len > 0);
	if (c == NULL)
		return;
	free(printed(c, config_print).data);
	free(printed(c, config_print_yaml).data);
	config_free(c);
}

static void
seed_all(void (*print)(const struct config *, FILE *))
{
	glob_t files;

	MUST(glob("{etc,regress/unit/*}/*.{conf,yaml}", GLOB_BRACE, NULL,
		 &files) == 0);
	for (size_t i = 0; i < files.gl_pathc; i++) {
		struct config *c = config_load(files.gl_pathv[i], NULL,
		    &messages);
		struct buf input;

		if (c == NULL)
			continue;
		input = printed(c, print);
		fuzz_seed(&input);
		config_free(c);
	}
	globfree(&files);
}

static void
run_conf(struct cursor in)
{
	try("input.conf", in);
}

static void
seed_conf(void)
{
	seed_all(config_print);
}

const struct fuzz_target fuzz_conf = { "conf", run_conf, seed_conf };

static void
run_yaml(struct cursor in)
{
	try("input.yaml", in);
}

static void
seed_yaml(void)
{
	seed_all(config_print_yaml);
}

const struct fuzz_target fuzz_yaml = { "yaml", run_yaml, seed_yaml };
