#include <signal.h>
#include <unistd.h>

#include "common/text.h"
#include "bgpctl/complete.h"
#include "bgpctl/syntax.h"
#include "bgpctl/view/neighbor.h"

#define PATIENCE_SECONDS 2

/* How many choices before `end` begin with this word. */
static size_t
count_word(const struct order *o, const struct choice *end, struct span word)
{
	size_t count = 0;

	for (const struct choice *c = o->choices.items; c < end; c++)
		count += span_equal(first_word(c->words), word);
	return count;
}

static size_t
count_all(const struct order *o, struct span word)
{
	return o->choices.count == 0 ?
	    0 :
	    count_word(o, o->choices.items + o->choices.count, word);
}

void
hint_valid_words(const struct order *o, FILE *file)
{
	if (o->choices.count > 0)
		fputs("valid commands/args:\n", file);
	VEC_FOREACH(c, &o->choices) {
		struct span word = first_word(c->words);

		if (count_word(o, c, word) == 0)
			fprintf(file, "  %.*s\n", (int)word.len, c->words);
	}
}

/* A keyword that begins several phrases has no one meaning. */
static void
put_keywords(const struct order *o, FILE *file)
{
	VEC_FOREACH(c, &o->choices) {
		struct span word = first_word(c->words);

		if (c->words[0] != '<' && count_word(o, c, word) == 0)
			fprintf(file, "%.*s\t%s\n", (int)word.len, c->words,
			    count_all(o, word) == 1 ? c->help : "");
	}
	if (count_all(o, text_span("<file>")) > 0)
		fputs("\tfile\n", file);
}

/* A name that a terminal cannot show as it is would not come back the same. */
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

	peer_address_format(&address, &n->address, n->interface);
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
hint_completions(const struct order *o, const char *socket, FILE *file)
{
	bool neighbors = count_all(o, text_span("<neighbor>")) > 0;
	bool groups = count_all(o, text_span("<group>")) > 0;
	struct ctl_request request = { .command = CMD_SHOW_NEIGHBOR };
	struct outcome outcome = { 0 };
	struct remote remote = { socket, &request, .outcome = &outcome };
	struct ctl_neighbor n;
	struct imsg msg;

	put_keywords(o, file);
	signal(SIGALRM, on_alarm);
	alarm(PATIENCE_SECONDS);
	while ((neighbors || groups) && fflush(file) == 0 &&
	    remote_next(&remote, &msg) && view_get_neighbor(&msg.body, &n)) {
		if (groups)
			put_name(file, n.group, "");
		else
			put_neighbor(file, &n);
	}
	alarm(0);
	remote_close(&remote);
	outcome_free(&outcome);
}
