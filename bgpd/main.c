/*
 * The entry point of all three processes. A child is recognized by its argv[0]
 * (see bgpd/child.h). Otherwise this reads the command line, and either checks
 * the configuration or runs the parent.
 */
#include <stdio.h>
#include <unistd.h>

#include "common/log.h"
#include "bgpd/child.h"
#include "bgpd/config/load.h"
#include "bgpd/parent/parent.h"

static _Noreturn void
usage(void)
{
	fputs("usage: bgpd [-dnvV] [-D macro=value] [-f file] [-o format]\n",
	    stderr);
	exit(1);
}

/*
 * Carries out `bgpd -n`, and prints the configuration unless `format` is NULL.
 * Returns the exit status.
 */
static int
check_file(const struct parent_options *options, const char *format)
{
	struct buf messages = { 0 };
	struct config *conf;

	conf = config_load(options->file, options->macros, &messages);
	fputs(buf_string(&messages), stderr);
	buf_free(&messages);
	if (conf == NULL)
		return 1;
	if (format == NULL)
		fputs("configuration OK\n", stderr);
	else if (strcmp(format, "yaml") == 0)
		config_print_yaml(conf, stdout);
	else
		config_print(conf, stdout);
	config_free(conf);
	if (fflush(stdout) == EOF || ferror(stdout))
		fatal("standard output");
	return 0;
}

int
main(int argc, char *argv[])
{
	static VEC(const char *) macros;
	struct parent_options options = { argv[0], .file = CONFIG_FILE };
	const char *format = NULL;
	bool check = false;
	int flag;

	for (size_t i = 0; argc == 1 && i < CHILD_ROLES; i++)
		if (strcmp(argv[0], child_roles[i].title) == 0)
			return child_main(&child_roles[i]);

	while ((flag = getopt(argc, argv, "dD:f:no:vV")) != -1) {
		switch (flag) {
		case 'd':
			options.foreground = true;
			break;
		case 'D':
			if (optarg[0] == '=' || strchr(optarg, '=') == NULL)
				fatalx("-D %s: expected macro=value", optarg);
			VEC_PUSH(&macros, optarg);
			break;
		case 'f':
			options.file = optarg;
			break;
		case 'n':
			check = true;
			break;
		case 'o':
			format = optarg;
			break;
		case 'v':
			log_set_verbose(true);
			break;
		case 'V':
			puts("bgpd " VERSION);
			return 0;
		default:
			usage();
		}
	}
	if (optind != argc)
		usage();
	VEC_PUSH(&macros, NULL);
	options.macros = macros.items;

	if (format != NULL && strcmp(format, "conf") != 0 &&
	    strcmp(format, "yaml") != 0)
		fatalx("-o %s: expected conf or yaml", format);
	if (format != NULL && !check)
		fatalx("-o needs -n");
	if (format == NULL && log_is_verbose())
		format = "conf";
	if (check)
		return check_file(&options, format);
	return parent_main(&options);
}
