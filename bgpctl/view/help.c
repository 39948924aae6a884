/* `help`, which lists the ways in which a command line may go on. */
#include "bgpctl/view/view.h"

static void
run(const struct view_ctx *ctx)
{
	struct record *r = &ctx->state->record;

	VEC_FOREACH(choice, &ctx->req->choices) {
		record_begin(r, NULL);
		record_string(r, "words", choice->words);
		record_string(r, "meaning", choice->help);
		record_close(r);
		view_write_record(ctx, &view_help.collection);
	}
}

static const struct column columns[] = {
	{ "", -1, "  {#bold}{words}{#} " },
	{ "", -1, "{meaning}" },
	{ 0 },
};

const struct view view_help = {
	{ "help", FIELD_LIST, { .columns = columns } },
	.run = run,
};
