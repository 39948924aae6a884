/*
 * bgpctl. The command line becomes an order (syntax.c, by the tables in
 * command.c), which goes to the daemon (remote.c), with routes if it has any
 * (feed.c). A view turns each message of the answer into a record (view/),
 * and the writer shows it as text, JSON or YAML (output/).
 */
#include <signal.h>
#include <unistd.h>

#include "bgpctl/command.h"
#include "bgpctl/complete.h"
#include "bgpctl/syntax.h"
#include "bgpctl/view/view.h"

struct options {
	const char *socket;
	const struct writer_format *format;
	bool numeric;
	bool completes;
};

static _Noreturn void
usage(void)
{
	fputs("usage: bgpctl [-cjnVy] [-s socket] command [argument ...]\n"
	      "\"bgpctl help\" lists the commands.\n",
	    stderr);
	exit(1);
}

static struct options
read_options(int argc, char **argv)
{
	struct options options = { CONTROL_SOCKET, .format = &writer_text };
	int letter;

	/* The plus keeps GNU getopt() away from a reason such as "-x". */
	while ((letter = getopt(argc, argv, "+cjns:Vy")) != -1) {
		switch (letter) {
		case 'c':
			options.completes = true;
			break;
		case 'j':
			options.format = &writer_json;
			break;
		case 'n':
			options.numeric = true;
			break;
		case 's':
			options.socket = optarg;
			break;
		case 'V':
			if (!options.completes)
				puts("bgpctl " VERSION);
			exit(0);
		case 'y':
			options.format = &writer_yaml;
			break;
		default:
			usage();
		}
	}
	return options;
}

static void
carry_out(const struct order *order, const struct options *options,
    struct writer *w, struct outcome *outcome, struct record *last)
{
	struct remote remote = { .path = options->socket,
		.request = &order->request,
		.outcome = outcome };
	struct viewer viewer = { .numeric = options->numeric,
		.brief = options->format == &writer_text &&
		    order->view->collection.layout.columns != NULL };
	struct errand errand = { order, &remote, &viewer, w, last };

	outcome->fed = order->feed != NULL;
	if (order->view->run != NULL)
		order->view->run(&errand);
	else if (order->feed == NULL || order->feed(order, &remote))
		errand_list(&errand);
	remote_close(&remote);
	viewer_free(&viewer);
}

static bool
colour_is_wanted(void)
{
	const char *terminal = getenv("TERM");

	return isatty(STDOUT_FILENO) && getenv("NO_COLOR") == NULL &&
	    (terminal == NULL || strcmp(terminal, "dumb") != 0);
}

/* Says whether the command was carried out. */
static bool
obey(struct order *order, const struct options *options, int argc, char **argv)
{
	struct outcome outcome = { 0 };
	struct record last = { 0 };
	struct writer w;

	template_use_colour(colour_is_wanted());
	writer_start(&w, options->format, stdout);
	outcome.failed = !syntax_parse(order, argc, argv, &outcome.error);
	w.one_line = order->one_line;
	record_begin(&last, NULL);
	if (!outcome.failed)
		carry_out(order, options, &w, &outcome, &last);
	outcome_describe(&outcome, w.collection != NULL, &last);
	record_close(&last);
	if (!writer_finish(&w, &last))
		outcome_cannot_write(&outcome);
	outcome_complain(&outcome, stderr);
	if (outcome.failed)
		hint_valid_words(order, stderr);

	record_free(&last);
	outcome_free(&outcome);
	return !outcome.failed;
}

int
main(int argc, char **argv)
{
	struct options options = read_options(argc, argv);
	struct order order = { 0 };
	bool done = true;

	/* When the reader of our output has had enough, we go quietly. */
	signal(SIGPIPE, SIG_DFL);

	if (options.completes) {
		syntax_foresee(&order, argc - optind, argv + optind);
		hint_completions(&order, options.socket, stdout);
	} else {
		done = obey(&order, &options, argc - optind, argv + optind);
	}
	order_free(&order);
	return !done;
}
