/*
 * The arrays of a configuration are called its parts. One table lists them, and
 * drives how they are sent to a child, received and freed.
 */
#include <stdlib.h>

#include "common/secret.h"
#include "bgpd/config/model/config.h"

#define TO_SESSION (1U << FOR_SESSION_ENGINE)
#define TO_RDE	   (1U << FOR_RDE)

/*
 * A message that carries struct global_conf has this id. One that carries part
 * of an array has 1 + the array's index in parts[].
 */
#define GLOBALS_ID 0

/* One message carries at most this many bytes of a part. */
#define CHUNK_MAX (64 * 1024UL)

#define PART(vec, recipients)                                            \
	{                                                                \
		offsetof(struct config, vec),                            \
		    sizeof(*((struct config *)0)->vec.items), recipients \
	}

static const struct part {
	size_t offset, item_size;
	unsigned int recipients;
} parts[] = {
	PART(listens, TO_SESSION),
	PART(sockets, TO_SESSION),
	PART(neighbors, TO_SESSION | TO_RDE),
	PART(neighbors_by_key, TO_SESSION | TO_RDE),
	PART(networks, TO_RDE),
	PART(flows, TO_RDE),
	PART(vpns, TO_RDE),
	PART(caches, TO_SESSION | TO_RDE),
	PART(aggregates, TO_RDE),
	PART(ribs, TO_RDE),
	PART(rules, TO_RDE),
	PART(matches, TO_RDE),
	PART(actions, TO_RDE),
	PART(sets, TO_RDE),
	PART(set_entries, TO_RDE),
	PART(set_numbers, TO_RDE),
	PART(aspas, TO_RDE),
	PART(pftables, TO_RDE),
	PART(file_names, TO_RDE),
	PART(keys, 0),
	PART(dumps, 0),
	PART(dump_uses, 0),
	PART(cannot_run, 0),
};

/*
 * This type stands for any of the vectors. Its `count` and `room` are still in
 * items of the real type, not in bytes.
 */
typedef VEC(uint8_t) any_vec;

static any_vec
part_of(const struct config *c, const struct part *part)
{
	any_vec v;

	memcpy(&v, (const char *)c + part->offset, sizeof(v));
	return v;
}

static bool
is_secret(const struct part *part)
{
	return part->offset == offsetof(struct config, keys);
}

static void
append(struct config *c, const struct part *part, struct span items)
{
	size_t size = part->item_size, count = items.len / size;
	any_vec v = part_of(c, part);

	if (v.count + count > v.room) {
		v.room = MAX(v.count + count, 2 * v.room);
		v.items = is_secret(part) ?
		    secret_resize(v.items, v.room * size) :
		    xreallocarray(v.items, v.room, size);
	}
	memcpy(v.items + v.count * size, items.data, items.len);
	v.count += count;
	memcpy((char *)c + part->offset, &v, sizeof(v));
}

void
config_free(struct config *c)
{
	for (size_t i = 0; c != NULL && i < nitems(parts); i++) {
		if (is_secret(&parts[i]))
			secret_free(part_of(c, &parts[i]).items);
		else
			free(part_of(c, &parts[i]).items);
	}
	free(c);
}

uint32_t
config_add_keys(struct config *c, const struct keys *keys)
{
	static const struct part part = PART(keys, 0);

	append(c, &part, (struct span){ (const uint8_t *)keys, sizeof(*keys) });
	return c->keys.count;
}

const struct keys *
config_keys(const struct config *c, const struct neighbor_conf *n)
{
	static const struct keys none;

	return n->keys != 0 ? &c->keys.items[n->keys - 1] : &none;
}

void
config_send(struct channel *ch, uint16_t type, const struct config *c,
    enum config_recipient reader)
{
	channel_send(ch, type, GLOBALS_ID, &c->global, sizeof(c->global));
	for (size_t i = 0; i < nitems(parts); i++) {
		size_t size = parts[i].item_size, step = CHUNK_MAX / size;
		any_vec v = part_of(c, &parts[i]);

		if (reader != FOR_PARENT &&
		    (parts[i].recipients & 1U << reader) == 0)
			continue;
		for (size_t at = 0; at < v.count; at += step)
			channel_send(ch, type, i + 1, v.items + at * size,
			    MIN(step, v.count - at) * size);
	}
}

bool
config_receive(struct config **staged, struct imsg *msg)
{
	const struct part *part;

	if (*staged == NULL)
		*staged = xcalloc(1, sizeof(**staged));
	if (msg->id == GLOBALS_ID)
		return IMSG_GET(msg, &(*staged)->global);
	if (msg->id > nitems(parts))
		return false;
	part = &parts[msg->id - 1];
	if (msg->body.left == 0 || msg->body.left % part->item_size != 0)
		return false;
	append(*staged, part, cursor_rest(&msg->body));
	return true;
}
