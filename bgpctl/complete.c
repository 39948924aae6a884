#include <signal.h>
#include <unistd.h>

#include "common/text.h"
#include "bgpctl/complete.h"
#include "bgpctl/syntax.h"
#include "bgpctl/view/neighbor.h"

#define DAEMON_TIMEOUT_SECONDS 2

/*
 * Returns how many of the request's choices (the ways in which the command line
 * may go on) before `end` begin with this word.
 */
static size_t
count_word(const struct request *req, const struct choice *end,
    struct span word)
{
	size_t count = 0;

	for (const struct choice *c = req->choices.items; c < end; c++)
		count += span_equal(first_word(c->words), word);
	return count;
}

static size_t
count_all(const struct request *req, struct span word)
{
	return req->choices.count == 0 ?
	    0 :
	    count_word(req, req->choices.items + req->choices.count, word);
}

void
complete_print_valid_words(const struct request *req, FILE *file)
{
	if (req->choices.count > 0)
		fputs("valid commands/args:\n", file);
	VEC_FOREACH(c, &req->choices) {
		struct span word = first_word(c->words);

		if (count_word(req, c, word) == 0)
			fprintf(file, "  %.*s\n", (int)word.len, c->words);
	}
}

/*
 * Prints each keyword once. A keyword that begins several choices is printed
 * without a meaning, since it has no single one.
 */
static void
put_keywords(const struct request *req, FILE *file)
{
	VEC_FOREACH(c, &req->choices) {
		struct span word = first_word(c->words);

		if (c->words[0] != '<' && count_word(req, c, word) == 0)
			fprintf(file, "%.*s\t%s\n", (int)word.len, c->words,
			    count_all(req, word) == 1 ? c->help : "");
	}
	if (count_all(req, text_span("<file>")) > 0)
		fputs("\tfile\n", file);
}

/*
 * Prints a name and its meaning. A name that needs escaping is left out,
 * because the escaped form would not match when it is typed.
 */
static void
put_name(FILE *file, const char *name, const char *meaning)
{
	struct buf line = { 0 };

	text_escape(&line, text_span(name));
	if (name[0] != '\0' && strcmp(buf_string(&line), name) == 0) {
		put8(&line, '\t');
		text_escape(&line, text_span(meaning));
		fprintf(file, "%s\n", buf_string(&line));
	}
	buf_free(&line);
}

static void
put_neighbor(FILE *file, const struct ctl_neighbor *n)
{
	struct buf address = { 0 };

	view_format_neighbor_address(&address, &n->address, n->interface);
	put_name(file, buf_string(&address), n->descr);
	put_name(file, n->descr, buf_string(&address));
	buf_free(&address);
}

static void
on_alarm(int number UNUSED)
{
	_exit(0);
}

void
complete_print_for_shell(const struct request *req, const char *socket,
    FILE *file)
{
	bool neighbors = count_all(req, text_span("<neighbor>")) > 0;
	bool groups = count_all(req, text_span("<group>")) > 0;
	struct ctl_request request = { .command = CMD_SHOW_NEIGHBOR };
	struct result result = { 0 };
	struct daemon_conn conn = { socket, &request, .result = &result };
	struct ctl_neighbor n;
	struct imsg msg;

	put_keywords(req, file);
	signal(SIGALRM, on_alarm);
	alarm(DAEMON_TIMEOUT_SECONDS);
	while ((neighbors || groups) && fflush(file) == 0 &&
	    daemon_conn_next(&conn, &msg) && view_get_neighbor(&msg.body, &n)) {
		if (groups)
			put_name(file, n.group, "");
		else
			put_neighbor(file, &n);
	}
	alarm(0);
	daemon_conn_close(&conn);
	result_free(&result);
}
