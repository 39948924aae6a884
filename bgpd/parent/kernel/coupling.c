#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/kernel/coupling.h"
#include "bgpd/parent/kernel/vpn.h"
#include "bgpd/parent/proc/children.h"

/*
 * The RDE must send the Loc-RIB's routes, because the Loc-RIB's kernel table
 * has been coupled, or next hops could resolve over BGP routes, at some time in
 * this run.
 */
static bool needs_routes;

/* The RDE that is running now has been sent MSG_FIB_START. */
static bool has_asked;

static struct couplings couplings;

/*
 * Asks the RDE to send the Loc-RIB's routes. That is put off until they are
 * needed, so that a route server's parent holds no copy of the table.
 */
static void
ask_for_routes(void)
{
	needs_routes = true;
	if (has_asked || !children_rde_is_configured())
		return;
	channel_send(to_rde, MSG_FIB_START, 0, NULL, 0);
	has_asked = true;
}

static void
couple(struct fib *fib, bool coupled)
{
	if (coupled && fib == fib_by_rtable(0))
		ask_for_routes();
	fib_couple(fib, coupled);
	vpn_review();
}

/*
 * Forgets each `bgpctl fib couple` or `decouple` that is no longer in force, or
 * that now agrees with the configuration.
 */
static void
prune_couplings(void)
{
	for (size_t i = couplings.count; i-- > 0;) {
		const struct coupling *c = &couplings.items[i];
		const struct fib *fib = fib_by_rtable(c->rtable);

		if (fib == NULL || !fib_describe(fib).overridden ||
		    fib_describe(fib).coupled != c->coupled)
			VEC_SWAP_OUT(&couplings, i);
	}
}

struct couplings
coupling_list(void)
{
	return couplings;
}

void
coupling_restore(struct couplings earlier)
{
	couplings = earlier;
}

void
coupling_override(struct fib *fib, bool coupled)
{
	couple(fib, coupled);
	for (size_t i = couplings.count; i-- > 0;)
		if (fib_by_rtable(couplings.items[i].rtable) == fib)
			VEC_SWAP_OUT(&couplings, i);
	VEC_PUSH(&couplings,
	    (struct coupling){
		fib == fib_by_rtable(0) ? 0 : fib_describe(fib).rtable,
		coupled });
	prune_couplings();
}

void
coupling_configure(const struct global_conf *global)
{
	static uint32_t fib_update_was;
	static bool is_first = true;

	if (global->qualify_via_bgp || needs_routes)
		ask_for_routes();

	/* An override stands until a reload changes `fib-update`. */
	if (global->fib_update != fib_update_was)
		couple(fib_by_rtable(0), global->fib_update);
	fib_update_was = global->fib_update;

	VEC_FOREACH(c, &couplings)
		if (is_first && fib_by_rtable(c->rtable) != NULL)
			couple(fib_by_rtable(c->rtable), c->coupled);
	is_first = false;
	prune_couplings();
}

void
coupling_forget_request(void)
{
	has_asked = false;
}
