#include "bgpd/rde/export/adj_rib_out.h"

void
adj_rib_out_init(struct adj_rib_out *a, struct rib_table *table)
{
	*a = (struct adj_rib_out){ .prefixes.table = table };
	advertised_open_group(&a->advertised);
}

void
adj_rib_out_copy(struct adj_rib_out *to, const struct adj_rib_out *from)
{
	to->count = from->count;
	prefix_map_copy(&to->prefixes, &from->prefixes);
	advertised_add(&to->advertised, &from->advertised, ADVERTISED_SENT);
	advertised_add(&to->advertised, &from->advertised,
	    ADVERTISED_UNFLUSHED);
}

void
adj_rib_out_merge(struct adj_rib_out *kept, const struct adj_rib_out *gone)
{
	advertised_add(&kept->advertised, &gone->advertised,
	    ADVERTISED_UNFLUSHED);
}

void
adj_rib_out_free(struct adj_rib_out *a)
{
	prefix_map_discard(&a->prefixes);
	advertised_close(&a->advertised);
}
