#include "common/vec.h"
#include "bgpd/session/bgp/observer.h"

static VEC(struct observer) observers;

void
observer_register(const struct observer *o)
{
	VEC_PUSH(&observers, *o);
}

static bool
wants(const struct observer *o, const struct neighbor *n)
{
	return o->wants_messages != NULL && o->wants_messages(n);
}

bool
observer_wants_messages(const struct neighbor *n)
{
	VEC_FOREACH(o, &observers)
		if (wants(o, n))
			return true;
	return false;
}

void
observer_messages(const struct conn *c, enum direction direction,
    struct span messages)
{
	struct neighbor *n = c->owner;

	VEC_FOREACH(o, &observers)
		if (wants(o, n))
			o->messages(n, c, direction, messages);
}

void
observer_updates(struct neighbor *n, struct span run)
{
	VEC_FOREACH(o, &observers)
		if (o->updates != NULL)
			o->updates(n, run);
}

void
observer_state(struct neighbor *n, enum state before, enum state after)
{
	VEC_FOREACH(o, &observers)
		if (o->state != NULL)
			o->state(n, before, after);
}

void
observer_malformed(struct neighbor *n, struct span update_body)
{
	VEC_FOREACH(o, &observers)
		if (o->malformed != NULL)
			o->malformed(n, update_body);
}

void
observer_release(struct neighbor *n)
{
	VEC_FOREACH(o, &observers)
		if (o->release != NULL)
			o->release(n);
}
