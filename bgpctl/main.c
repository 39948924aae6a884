/*
 * bgpctl. The command line becomes an order (syntax.c, by the tables in
 * command.c), which goes to the daemon (remote.c), with routes if it has any
 * (feed.c). A view turns each message of the answer into a record (view/),
 * and the writer shows it as text, JSON or YAML (output/).
 */
#include <signal.h>
#include <unistd.h>

#include "bgpctl/command.h"
#include "bgpctl/syntax.h"
#include "bgpctl/view/view.h"

struct options {
	const char *socket;
	const struct writer_format *format;
	bool numeric;
};

static _Noreturn void
usage(void)
{
	fputs("usage: bgpctl [-jnVy] [-s socket] command [argument ...]\n",
	    stderr);
	exit(1);
}

static struct options
read_options(int argc, char **argv)
{
	struct options options = { CONTROL_SOCKET, &writer_text, false };
	int letter;

	/* The plus keeps GNU getopt() away from a reason such as "-x". */
	while ((letter = getopt(argc, argv, "+jns:Vy")) != -1) {
		switch (letter) {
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
show_answer(const struct errand *e)
{
	const struct view *view = e->order->view;
	struct imsg msg;

	while (remote_next(e->remote, &msg)) {
		if (view->describe != NULL && msg.type == view->type &&
		    view->describe(e->viewer, &msg.body))
			errand_write(e, &view->collection);
		else
			remote_reject(e->remote);
	}
	if (view->describe != NULL && errand_open(e, &view->collection) &&
	    view->conclude != NULL) {
		view->conclude(e->viewer);
		errand_write(e, &view->collection);
	}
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
		show_answer(&errand);
	remote_close(&remote);
	viewer_free(&viewer);
}

int
main(int argc, char **argv)
{
	struct options options = read_options(argc, argv);
	struct outcome outcome = { 0 };
	struct order order = { 0 };
	struct record last = { 0 };
	struct buf choices = { 0 };
	struct writer w;

	/* When the reader of our output has had enough, we go quietly. */
	signal(SIGPIPE, SIG_DFL);

	writer_start(&w, options.format, stdout);
	outcome.failed = !syntax_parse(&order, argc - optind, argv + optind,
	    &outcome.error, &choices);
	record_begin(&last, NULL);
	if (!outcome.failed)
		carry_out(&order, &options, &w, &outcome, &last);
	outcome_describe(&outcome, w.collection != NULL, &last);
	record_close(&last);
	if (!writer_finish(&w, &last))
		outcome_cannot_write(&outcome);
	outcome_complain(&outcome, stderr);
	if (choices.len > 0)
		fprintf(stderr, "valid commands/args:\n%s",
		    buf_string(&choices));

	buf_free(&choices);
	record_free(&last);
	order_free(&order);
	outcome_free(&outcome);
	return outcome.failed;
}
