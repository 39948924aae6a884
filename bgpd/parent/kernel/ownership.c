/*
 * What we put in the kernel outlives a graceful stop or a crash, and the next
 * run may have a configuration that no longer names it. So a file beside the
 * control socket lists it. The first line gives the version, and each further
 * line is one item:
 *
 *	bgpd ownership 1
 *	protocol 186
 *	routes 254 48
 *	objects 0 48
 *	labels red
 *	pftable bad
 *
 * The file tells us what to delete, so a damaged one is ignored as a whole.
 */
#include <sys/stat.h>

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/log.h"
#include "bgpd/parent/kernel/ownership.h"
#include "bgpd/parent/net/sockets.h"

#define SUFFIX	      ".ownership"
#define FIRST_LINE    "bgpd ownership 1"
#define FILE_SIZE_MAX (256 * 1024L)

static const char *const keywords[] = {
	[OWNED_PROTOCOL] = "protocol",
	[OWNED_ROUTES] = "routes",
	[OWNED_OBJECTS] = "objects",
	[OWNED_LABELS] = "labels",
	[OWNED_PFTABLE] = "pftable",
};

static VEC(struct owned) items;
static struct kernel_protocols protocols;
static char path[SOCKET_PATH_SIZE + sizeof(SUFFIX)];

struct owned
owned_routes(struct fib_id fib_id)
{
	fib_id.table = kernel_table(fib_id.table);
	return (struct owned){ OWNED_ROUTES, .fib_id = fib_id };
}

struct owned
owned_name(enum owned_kind kind, const char *name)
{
	struct owned item = { .kind = kind };

	strlcpy(item.name, name, sizeof(item.name));
	return item;
}

static struct owned
owned_protocol(uint8_t number)
{
	return (struct owned){ OWNED_PROTOCOL, .protocol = number };
}

const struct kernel_protocols *
ownership_protocols(void)
{
	return &protocols;
}

static struct owned *
find(struct owned key)
{
	VEC_FOREACH(item, &items)
		if (item->kind == key.kind && item->protocol == key.protocol &&
		    item->fib_id.table == key.fib_id.table &&
		    item->fib_id.metric == key.fib_id.metric &&
		    strcmp(item->name, key.name) == 0)
			return item;
	return NULL;
}

/*
 * Adds an item to the in-memory copy of the ownership file. Returns false if it
 * was there already.
 */
static bool
insert(struct owned item)
{
	if (find(item) != NULL)
		return false;
	VEC_PUSH(&items, item);
	return true;
}

static bool
parse_number(const char *word, uint32_t min, uint32_t max, uint32_t *number)
{
	const char *wrong = "missing";

	if (word != NULL)
		*number = (uint32_t)strtonum(word, min, max, &wrong);
	return wrong == NULL;
}

static bool
parse_item(char *line, struct owned *item)
{
	const char *keyword = strsep(&line, " ");
	uint32_t number = 0;
	size_t kind = 0;

	while (kind < nitems(keywords) && strcmp(keyword, keywords[kind]) != 0)
		kind++;
	if (kind == nitems(keywords) || line == NULL)
		return false;
	*item = (struct owned){ .kind = (enum owned_kind)kind };
	switch (item->kind) {
	case OWNED_PROTOCOL:
		if (!parse_number(line, FIB_PROTOCOL_MIN, UINT8_MAX, &number))
			return false;
		item->protocol = number;
		return true;
	case OWNED_ROUTES:
	case OWNED_OBJECTS:
		return parse_number(strsep(&line, " "),
			   item->kind == OWNED_ROUTES, UINT32_MAX,
			   &item->fib_id.table) &&
		    parse_number(line, 1, UINT32_MAX, &item->fib_id.metric);
	default:
		return line[0] != '\0' &&
		    strlcpy(item->name, line, sizeof(item->name)) <
		    sizeof(item->name);
	}
}

/*
 * Loads the items from the ownership file's text. Returns NULL, or a message
 * that says what is wrong with the text.
 */
static const char *
parse(char *text, size_t len)
{
	struct owned item;

	if (len == 0 || strlen(text) != len || text[len - 1] != '\n')
		return "it is damaged";
	text[len - 1] = '\0';
	if (strcmp(strsep(&text, "\n"), FIRST_LINE) != 0)
		return "it is damaged, or of another version";
	while (text != NULL) {
		if (!parse_item(strsep(&text, "\n"), &item))
			return "it is damaged";
		insert(item);
	}
	return NULL;
}

/*
 * Loads the items from the open ownership file. Returns NULL, or a message that
 * says what is wrong with the file.
 */
static const char *
load(int fd)
{
	const char *wrong;
	struct stat st;
	ssize_t len;
	char *text;

	if (fstat(fd, &st) == -1)
		return strerror(errno);
	if (!S_ISREG(st.st_mode) || st.st_uid != geteuid())
		return "it is not a regular file of ours";
	if (st.st_size > FILE_SIZE_MAX)
		return "it is too large";
	text = xcalloc(st.st_size + 1, 1);
	len = read(fd, text, st.st_size);
	wrong = len == -1 ? strerror(errno) : parse(text, len);
	free(text);
	return wrong;
}

/*
 * Reads the file. Returns false if there is none, or if it cannot be trusted.
 */
static bool
read_file(void)
{
	int fd = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
	const char *wrong;

	if (fd == -1 && errno == ENOENT)
		return false;
	wrong = fd == -1 ? strerror(errno) : load(fd);
	if (fd != -1)
		close(fd);
	if (wrong != NULL) {
		log_warn(
		    "%s is ignored: %s; routes that the last run left with another table, fib-priority or fib-protocol stay in the kernel",
		    path, wrong);
		VEC_FREE(&items);
	}
	return wrong == NULL;
}

static void
put_item(struct buf *text, const struct owned *item)
{
	buf_printf(text, "%s ", keywords[item->kind]);
	if (item->kind == OWNED_PROTOCOL)
		buf_printf(text, "%u\n", item->protocol);
	else if (item->kind == OWNED_ROUTES || item->kind == OWNED_OBJECTS)
		buf_printf(text, "%u %u\n", item->fib_id.table,
		    item->fib_id.metric);
	else
		buf_printf(text, "%s\n", item->name);
}

static void
write_file(void)
{
	static struct log_limit limit;
	char fresh[sizeof(path) + sizeof(".new")];
	struct buf text = { 0 };
	int fd;

	if (path[0] == '\0')
		return;
	buf_printf(&text, FIRST_LINE "\n");
	VEC_FOREACH(item, &items)
		put_item(&text, item);
	snprintf(fresh, sizeof(fresh), "%s.new", path);
	unlink(fresh);
	fd = open(fresh, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	if (fd == -1 || write(fd, text.data, text.len) != (ssize_t)text.len ||
	    rename(fresh, path) == -1) {
		const char *why = strerror(errno);

		if (log_allowed(&limit))
			log_warn(
			    "cannot record which kernel routes are ours for the next start: %s: %s",
			    path, why);
		unlink(fresh);
	}
	if (fd != -1)
		close(fd);
	buf_free(&text);
}

static void
list_protocols(void)
{
	memset(protocols.in_use, 0, sizeof(protocols.in_use));
	VEC_FOREACH(item, &items)
		if (item->kind == OWNED_PROTOCOL)
			setbit(protocols.in_use, item->protocol);
}

bool
ownership_configure(const struct config *conf)
{
	uint8_t protocol = kernel_limits().has_protocols ?
	    conf->global.fib_protocol :
	    0;
	bool changed = protocols.current != protocol;
	bool is_first = path[0] == '\0';
	char socket[SOCKET_PATH_SIZE], wanted[sizeof(path)];

	sockets_control_path(conf, socket);
	snprintf(wanted, sizeof(wanted), "%s" SUFFIX, socket);
	if (!changed && strcmp(wanted, path) == 0)
		return false;
	if (!is_first && strcmp(wanted, path) != 0)
		unlink(path);
	strlcpy(path, wanted, sizeof(path));

	/*
	 * A version of bgpd from before `fib-protocol` writes no ownership
	 * file, and its routes have the default protocol.
	 */
	if (is_first && !read_file() && protocol != 0 &&
	    conf->global.start != START_COLD)
		insert(owned_protocol(DEFAULT_FIB_PROTOCOL));
	protocols.current = protocol;
	if (protocol != 0)
		insert(owned_protocol(protocol));
	list_protocols();
	write_file();
	return changed;
}

void
ownership_add(struct owned item)
{
	if (insert(item))
		write_file();
}

void
ownership_remove(struct owned key)
{
	const struct owned *item = find(key);

	if (item == NULL)
		return;
	VEC_SWAP_OUT(&items, item - items.items);
	list_protocols();
	write_file();
}

bool
ownership_step(enum owned_kind kind, size_t *position, struct owned *item)
{
	for (*position = MIN(*position, items.count); *position > 0;) {
		*item = items.items[--*position];
		if (item->kind == kind)
			return true;
	}
	return false;
}

bool
ownership_is_left_over(const struct kernel_route *route)
{
	struct fib_id fib_id = { route->table, route->metric };
	bool is_marked = protocols.current != 0 ?
	    isset(protocols.in_use, route->protocol) != 0 :
	    route->origin == ROUTE_OTHER_BGP;

	return route->fib_id == NULL && is_marked &&
	    find(owned_routes(fib_id)) != NULL;
}

void
ownership_drop_former_protocols(void)
{
	struct owned item;

	for (size_t at = SIZE_MAX; ownership_step(OWNED_PROTOCOL, &at, &item);)
		if (item.protocol != protocols.current)
			ownership_remove(item);
}

void
ownership_close(void)
{
	size_t at = SIZE_MAX;
	struct owned item;

	if (path[0] != '\0' && !ownership_step(OWNED_ROUTES, &at, &item))
		unlink(path);
}
