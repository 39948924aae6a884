#include "bgpd/config/print/canonical.h"
#include "bgpd/config/print/print.h"

/* `gap_due` asks for an empty line before the next line that is printed. */
struct printer {
	FILE *out;
	int depth;
	bool gap_due;
};

static void
print_line(struct printer *p, const char *first, const char *second,
    const char *end)
{
	if (p->gap_due)
		fputc('\n', p->out);
	p->gap_due = false;
	for (int i = 0; i < p->depth; i++)
		fputc('\t', p->out);
	fprintf(p->out, "%s%s%s%s\n", first, *second != '\0' ? " " : "", second,
	    end);
}

static void
print_statement(void *p, const char *keyword, const char *value)
{
	print_line(p, keyword, value, "");
}

static void
print_open(void *arg, const char *keyword, const char *value)
{
	struct printer *p = arg;

	print_line(p, keyword, value, " {");
	p->depth++;
}

static void
print_member(void *p, const char *value)
{
	print_line(p, value, "", "");
}

static void
print_close(void *arg)
{
	struct printer *p = arg;

	p->depth--;
	print_line(p, "}", "", "");
}

static void
print_section(void *arg)
{
	struct printer *p = arg;

	p->gap_due = true;
}

void
print_conf(const struct config *c, FILE *out)
{
	static const struct canonical_ops ops = { print_statement, print_open,
		print_member, print_close, print_section };
	struct printer p = { .out = out };

	canonical_walk(c, &ops, &p);
}
