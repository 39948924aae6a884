/* Loading configurations from a scratch folder. Include it after cmocka.h. */
#pragma once

#include <unistd.h>

#include "common/text.h"
#include "bgpd/config/load.h"

static char folder[] = "/tmp/bgpd_test.XXXXXX";
static struct buf messages;

static inline int
make_folder(void **state UNUSED)
{
	return mkdtemp(folder) == NULL;
}

static inline int
remove_folder(void **state UNUSED)
{
	buf_free(&messages);
	return rmdir(folder);
}

static inline struct config *
load_file(const char *path)
{
	messages.len = 0;
	return config_load(path, NULL, &messages);
}

static inline struct config *
load_as(const char *name, struct span text)
{
	struct config *c;
	char path[64];
	FILE *f;

	snprintf(path, sizeof(path), "%s/%s", folder, name);
	assert_non_null(f = fopen(path, "w"));
	assert_int_equal(fwrite(text.data, 1, text.len, f), text.len);
	assert_int_equal(fclose(f), 0);
	c = load_file(path);
	assert_int_equal(unlink(path), 0);
	return c;
}

/*
 * Returns the allocated text of a configuration, and frees the configuration.
 */
static inline char *
printed(struct config *c, void (*print)(const struct config *, FILE *))
{
	char *text;
	size_t len;
	FILE *f;

	if (c == NULL)
		fail_msg("%s", buf_string(&messages));
	f = open_memstream(&text, &len);
	print(c, f);
	assert_int_equal(fclose(f), 0);
	config_free(c);
	return text;
}

/* Asserts that two configurations print the same, and frees both. */
static inline void
assert_alike(struct config *a, struct config *b)
{
	char *first = printed(a, config_print);
	char *second = printed(b, config_print);

	assert_string_equal(first, second);
	free(first);
	free(second);
}

static inline void
assert_refused(const char *name, struct span text, const char *reason)
{
	assert_null(load_as(name, text));
	if (strstr(buf_string(&messages), reason) == NULL)
		fail_msg("no \"%s\" in: %s", reason, buf_string(&messages));
}
