#include "bgpd/config/grammar/rule_syntax.h"
#include "bgpd/config/rule_text.h"

const char *
rule_text_verdict(const struct rule *rule)
{
	return rule_keyword(rule->verdict);
}

void
rule_text_format(struct buf *out, const struct config *c,
    const struct rule *rule)
{
	rule_format(out, c, rule);
}
