#include "common/hash.h"
#include "bgpd/config/lex/dict.h"

struct dict_entry *
dict_find(const struct dict *d, const char *name)
{
	HASH_INDEX_FOREACH(id, &d->index, hash_bytes(name, strlen(name)))
		if (strcmp(d->entries.items[id - 1].name, name) == 0)
			return &d->entries.items[id - 1];
	return NULL;
}

struct dict_entry *
dict_add(struct dict *d, const char *name, uint32_t value, struct src_pos pos)
{
	size_t i = VEC_PUSH(&d->entries,
	    (struct dict_entry){ xstrdup(name), value, pos });

	hash_index_insert(&d->index, hash_bytes(name, strlen(name)), i + 1);
	return &d->entries.items[i];
}

void
dict_free(struct dict *d)
{
	VEC_FOREACH(e, &d->entries)
		free(e->name);
	VEC_FREE(&d->entries);
	hash_index_free(&d->index);
}
