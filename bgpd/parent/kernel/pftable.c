#include "bgpd/ipc/parent_rde.h"
#include "bgpd/os/firewall.h"
#include "bgpd/parent/kernel/ownership.h"
#include "bgpd/parent/kernel/pftable.h"

struct pftable {
	char name[LABEL_SIZE];

	/* This is NULL until pftable_configure() opens the table. */
	struct firewall_table *table;

	/*
	 * Only an earlier run used this table; no configuration of this run
	 * names it.
	 */
	bool is_former;
};

/* A table's number is its index here plus 1. */
static VEC(struct pftable) pftables;

/*
 * Returns the number of the named pftable, and assigns one if the name is new.
 * Returns 0 if no number is left.
 */
static uint32_t
number_of(const char *name)
{
	struct pftable fresh = { 0 };

	VEC_FOREACH(t, &pftables)
		if (strcmp(t->name, name) == 0)
			return 1 + (t - pftables.items);
	if (pftables.count == PFTABLES_MAX)
		return 0;
	strlcpy(fresh.name, name, sizeof(fresh.name));
	return 1 + VEC_PUSH(&pftables, fresh);
}

static bool
is_used(const struct config *conf, uint32_t number)
{
	VEC_FOREACH(used, &conf->pftables)
		if (*used == number)
			return true;
	return false;
}

bool
pftable_prepare(struct config *conf, bool will_commit, struct buf *messages)
{
	VEC_FOREACH(a, &conf->actions) {
		struct named_tag *label = &a->label;
		int error;

		if (a->kind != ACTION_PFTABLE)
			continue;
		if ((label->number = number_of(label->name)) == 0) {
			buf_printf(messages,
			    "more than %d pftables since the start\n",
			    PFTABLES_MAX);
			return false;
		}
		if (is_used(conf, label->number))
			continue;
		VEC_PUSH(&conf->pftables, label->number);
		if (will_commit &&
		    (error = firewall_create(label->name)) != 0) {
			buf_printf(messages,
			    "cannot create the pftable \"%s\": %s\n",
			    label->name, strerror(error));
			return false;
		}
	}
	return true;
}

/*
 * Opens the tables that the ownership file names. That empties them, as soon as
 * writing to the firewall is not held.
 */
static void
open_earlier_tables(void)
{
	struct owned item;

	for (size_t at = SIZE_MAX; ownership_step(OWNED_PFTABLE, &at, &item);) {
		uint32_t number = number_of(item.name);
		struct pftable *t;

		if (number == 0)
			continue;
		t = &pftables.items[number - 1];
		if (t->table == NULL) {
			t->table = firewall_open(t->name);
			t->is_former = true;
		}
	}
}

void
pftable_disown_former(void)
{
	VEC_FOREACH(t, &pftables) {
		if (t->is_former)
			ownership_remove(owned_name(OWNED_PFTABLE, t->name));
		t->is_former = false;
	}
}

void
pftable_configure(const struct config *conf)
{
	open_earlier_tables();
	VEC_FOREACH(t, &pftables) {
		bool used = is_used(conf, 1 + (t - pftables.items));

		if (used) {
			ownership_add(owned_name(OWNED_PFTABLE, t->name));
			t->is_former = false;
		}
		if (used && t->table == NULL)
			t->table = firewall_open(t->name);
		if (t->table != NULL)
			firewall_set_needed(t->table, used);
	}
}

void
pftable_forget(void)
{
	VEC_FOREACH(t, &pftables)
		if (t->table != NULL)
			firewall_clear(t->table);
}

bool
pftable_on_changes(struct imsg *msg, void *arg UNUSED)
{
	struct msg_pftable in;

	while (msg->body.left > 0) {
		if (!get_bytes(&msg->body, &in, sizeof(in)) ||
		    !prefix_valid(&in.prefix) || in.present > 1 ||
		    in.number == 0 || in.number > pftables.count ||
		    pftables.items[in.number - 1].table == NULL)
			return false;
		firewall_put(pftables.items[in.number - 1].table, &in.prefix,
		    in.present);
	}
	return true;
}
