/*
 * bgpctl, the control program. syntax.c parses the command line into a request,
 * by the tables in command.c. daemon_conn.c sends the request to the daemon,
 * with routes from route_input.c if the command has any. A view (view/) turns
 * each message of the answer into a record, and the writer (output/) prints the
 * records as text, JSON or YAML. mrt/ reads MRT files, for which no daemon is
 * needed.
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

/*
 * Sends the request and writes the answer. The view may add fields to `last`,
 * the record that ends the document.
 */
static void
run_request(const struct request *req, const struct options *options,
    struct writer *w, struct result *result, struct record *last)
{
	struct daemon_conn conn = { .path = options->socket,
		.request = &req->ctl,
		.result = result };
	struct view_state state = { .numeric = options->numeric,
		.brief = options->format == &writer_text &&
		    req->view->collection.layout.columns != NULL };
	struct view_ctx ctx = { req, &conn, &state, w, last };

	result->sends_routes = req->route_input != NULL;
	if (req->view->run != NULL)
		req->view->run(&ctx);
	else if (req->route_input == NULL || req->route_input(req, &conn))
		view_list_records(&ctx);
	daemon_conn_close(&conn);
	view_state_free(&state);
}

static bool
colour_is_wanted(void)
{
	const char *terminal = getenv("TERM");

	return isatty(STDOUT_FILENO) && getenv("NO_COLOR") == NULL &&
	    (terminal == NULL || strcmp(terminal, "dumb") != 0);
}

/*
 * Parses and runs a command, and prints all output. Returns whether it
 * succeeded.
 */
static bool
run_command_line(struct request *req, const struct options *options, int argc,
    char **argv)
{
	struct result result = { 0 };
	struct record last = { 0 };
	struct writer w;

	template_use_colour(colour_is_wanted());
	writer_start(&w, options->format, stdout);
	result.failed = !syntax_parse(req, argc, argv, &result.error);
	w.one_line = req->one_line;
	record_begin(&last, NULL);
	if (!result.failed)
		run_request(req, options, &w, &result, &last);
	result_describe(&result, w.collection != NULL, &last);
	record_close(&last);
	if (!writer_finish(&w, &last))
		result_cannot_write(&result);
	result_print_errors(&result, stderr);
	if (result.failed)
		complete_print_valid_words(req, stderr);

	record_free(&last);
	result_free(&result);
	return !result.failed;
}

int
main(int argc, char **argv)
{
	struct options options = read_options(argc, argv);
	struct request req = { 0 };
	bool done = true;

	/* If a pipe's reader, such as head(1), leaves, exit silently. */
	signal(SIGPIPE, SIG_DFL);

	if (options.completes) {
		syntax_find_choices(&req, argc - optind, argv + optind);
		complete_print_for_shell(&req, options.socket, stdout);
	} else {
		done = run_command_line(&req, &options, argc - optind,
		    argv + optind);
	}
	request_free(&req);
	return !done;
}
