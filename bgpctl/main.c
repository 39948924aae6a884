/*
 * bgpctl. The command line becomes an order (syntax.c, by the tables in
 * command.c), which goes to the daemon (remote.c), with routes if it has any
 * (feed.c). A view turns each message of the answer into a record (view_*.c),
 * and the writer shows it as text, JSON or YAML (writer_*.c).
 */
#include <errno.h>
#include <signal.h>
#include <unistd.h>

#include "bgpctl/command.h"
#include "bgpctl/remote.h"
#include "bgpctl/syntax.h"
#include "bgpctl/view.h"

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
show_answer(struct remote *remote, const struct view *view, struct viewer *v,
    struct writer *w)
{
	struct imsg msg;

	while (remote_next(remote, &msg)) {
		if (view->describe == NULL || msg.type != view->type ||
		    !view->describe(v, &msg.body)) {
			remote_reject(remote);
			return;
		}
		writer_open(w, &view->collection);
		if (!writer_record(w, &v->record))
			outcome_fail(remote->outcome, "cannot write: %s",
			    strerror(errno));
	}
	if (remote->outcome->failed || view->describe == NULL)
		return;
	writer_open(w, &view->collection);
	if (view->conclude != NULL) {
		view->conclude(v);
		writer_record(w, &v->record);
	}
}

static void
report_answer(struct remote *remote, const struct view *view, struct viewer *v,
    struct writer *w, struct record *last)
{
	struct imsg msg;

	while (remote_next(remote, &msg))
		if (!view->gather(v, &msg))
			remote_reject(remote);
	if (remote->outcome->failed)
		return;
	view->report(v, last);
	w->report = view->collection.layout.lines[0];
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

	outcome->fed = order->feed != NULL;
	if (order->view->run != NULL)
		order->view->run(&(struct errand){ order, &remote, &viewer, w,
		    last });
	else if (order->view->report != NULL)
		report_answer(&remote, order->view, &viewer, w, last);
	else if (order->feed == NULL || order->feed(order, &remote))
		show_answer(&remote, order->view, &viewer, w);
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
		outcome_fail(&outcome, "cannot write: %s", strerror(errno));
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
