#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <net/if.h>
#include <netinet/in.h>
#include <netinet/ip.h>

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "common/log.h"
#include "bgpd/ipc/parent_session.h"
#include "bgpd/os/socket.h"
#include "bgpd/parent/net/fd_limit.h"
#include "bgpd/parent/net/sockets.h"

#define SOCKET_TYPE (SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC)

NO_PADDING_BEGIN
/*
 * A listener is bound to an address and a port, or else to a path. The
 * structure is compared as bytes, so it must have no padding.
 */
struct listen_addr {
	struct addr addr;
	uint32_t port;
	char path[SOCKET_PATH_SIZE];
};
NO_PADDING_END

enum use { USE_NONE, USE_FULL, USE_RESTRICTED, USE_METRICS };

struct listener {
	struct listen_addr local;
	int fd;

	/*
	 * The inode of the path keeps us from unlinking another daemon's
	 * socket.
	 */
	ino_t inode;

	/*
	 * What the socket is for in the configuration that was last given to
	 * sockets_prepare().
	 */
	enum use wanted;

	/*
	 * What the socket is for in the configuration of the last
	 * sockets_send().
	 */
	enum use chosen;

	/*
	 * What the session engine uses the socket for: `chosen`, or `kept` if
	 * that is USE_NONE.
	 */
	enum use in_use;

	/*
	 * What the socket is for in the configuration that a rollback would
	 * restore.
	 */
	enum use kept;
};

static VEC(struct listener) listeners;
static char *base_dir;

void
sockets_set_base_dir(const char *directory)
{
	base_dir = xstrdup(directory);
}

static int
set_option(int fd, int level, int option, int value)
{
	return setsockopt(fd, level, option, &value, sizeof(value));
}

/* Closes the socket and returns -1, keeping errno. */
static int
close_and_fail(int fd)
{
	int error = errno;

	close(fd);
	errno = error;
	return -1;
}

static int
bind_to(int fd, const struct addr *addr, uint16_t port)
{
	struct sockaddr_storage ss;
	socklen_t len = addr_to_sockaddr(addr, port, &ss);

	return bind(fd, (struct sockaddr *)&ss, len);
}

/*
 * Sets or clears SO_REUSEPORT on a socket and on the listeners that overlap it.
 * A reload may replace the wildcard by one address, or the reverse, and both
 * are then open for a moment. The port is shared only around bind() and
 * listen().
 */
static void
share_port(int fd, const struct listen_addr *local, bool share)
{
	VEC_FOREACH(l, &listeners) {
		if (l->local.addr.af != local->addr.af ||
		    l->local.port != local->port ||
		    addr_is_zero(&l->local.addr) == addr_is_zero(&local->addr))
			continue;
		set_option(l->fd, SOL_SOCKET, SO_REUSEPORT, share);
		set_option(fd, SOL_SOCKET, SO_REUSEPORT, share);
	}
}

static int
open_tcp(const struct listen_addr *local)
{
	int fd = socket((int)local->addr.af, SOCKET_TYPE, 0);
	bool bound;

	if (fd == -1)
		return -1;
	if (set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1) == -1 ||
	    (local->addr.af == AF_INET6 &&
		set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1) == -1))
		return close_and_fail(fd);
	os_bind_freely(fd);
	share_port(fd, local, true);
	bound = bind_to(fd, &local->addr, local->port) == 0;
	share_port(fd, local, false);
	return bound ? fd : close_and_fail(fd);
}

/*
 * The TTL is set to 255, because a neighbor with GTSM (RFC 5082) checks the TTL
 * of our SYN-ACK too.
 */
static bool
start_listening(const struct listener *l)
{
	bool listening;

	if (l->in_use == USE_FULL) {
		os_set_ttl(l->fd, l->local.addr.af, MAXTTL);
		os_save_syns(l->fd);
	}
	share_port(l->fd, &l->local, true);
	listening = listen(l->fd, LISTEN_BACKLOG) == 0;
	share_port(l->fd, &l->local, false);
	return listening;
}

/*
 * Creates the directories above a path. Errors are left for bind() to report.
 */
static void
make_directories(const char *path)
{
	char *copy = xstrdup(path);

	for (char *end = copy; (end = strchr(end + 1, '/')) != NULL;) {
		*end = '\0';
		if (mkdir(copy, 0755) == 0)
			chmod(copy, 0755);
		*end = '/';
	}
	free(copy);
}

/*
 * Frees a path for bind(), by removing a socket that nobody listens on. Returns
 * false, and sets errno, if anything else is there.
 */
static bool
clear_path(const struct sockaddr_un *sun)
{
	struct stat st;
	int fd;

	if (lstat(sun->sun_path, &st) == -1)
		return true;
	errno = EEXIST;
	if (!S_ISSOCK(st.st_mode) ||
	    (fd = socket(AF_UNIX, SOCKET_TYPE, 0)) == -1)
		return false;
	if (connect(fd, (const struct sockaddr *)sun, sizeof(*sun)) == 0 ||
	    errno == EAGAIN)
		errno = EADDRINUSE;
	close_and_fail(fd);
	return errno == ECONNREFUSED && unlink(sun->sun_path) == 0;
}

static int
open_unix(const char *path, ino_t *inode)
{
	struct sockaddr_un sun = { .sun_family = AF_UNIX };
	struct stat st;
	mode_t mask;
	int fd, bound;

	strlcpy(sun.sun_path, path, sizeof(sun.sun_path));
	make_directories(path);
	if (!clear_path(&sun) || (fd = socket(AF_UNIX, SOCKET_TYPE, 0)) == -1)
		return -1;
	mask = umask(0117);
	bound = bind(fd, (struct sockaddr *)&sun, sizeof(sun));
	umask(mask);
	if (bound == -1 || listen(fd, LISTEN_BACKLOG) == -1 ||
	    lstat(path, &st) == -1)
		return close_and_fail(fd);
	*inode = st.st_ino;
	return fd;
}

static bool
is_control(const struct listen_addr *local)
{
	return local->addr.af == AF_UNSPEC;
}

/*
 * Does the configuration being prepared already listen on this address and
 * port, or an overlapping wildcard, for another purpose (BGP or metrics)?
 */
static bool
conflicts(const struct listen_addr *local, enum use use)
{
	VEC_FOREACH(l, &listeners) {
		const struct addr *a = &l->local.addr, *b = &local->addr;

		if (l->wanted != USE_NONE && l->wanted != use &&
		    a->af == b->af && l->local.port == local->port &&
		    (addr_is_zero(a) || addr_is_zero(b) ||
			memcmp(a, b, sizeof(*a)) == 0))
			return true;
	}
	return false;
}

/*
 * Notes that the configuration being prepared needs this listener, and opens it
 * if it is new. On failure this returns false and sets errno.
 */
static bool
want(const struct listen_addr *local, enum use use)
{
	struct listener fresh = { *local, .wanted = use };

	if (!is_control(local) && conflicts(local, use)) {
		errno = EADDRINUSE;
		return false;
	}
	VEC_FOREACH(l, &listeners) {
		if (memcmp(&l->local, local, sizeof(*local)) == 0) {
			l->wanted = use;
			return true;
		}
	}
	fresh.fd = is_control(local) ? open_unix(local->path, &fresh.inode) :
				       open_tcp(local);
	if (fresh.fd == -1)
		return false;
	VEC_PUSH(&listeners, fresh);
	return true;
}

/*
 * Gives a link-local address its scope. Fails if the interface does not exist.
 */
static bool
find_scope(struct addr *addr, const char *interface)
{
	return !addr_is_link_local(addr) ||
	    (addr->scope = if_nametoindex(interface)) != 0;
}

static bool
want_tcp(const struct listen_conf *conf, enum use use, bool optional,
    struct buf *messages)
{
	struct listen_addr local = { conf->addr, .port = conf->port };

	if ((find_scope(&local.addr, conf->interface) && want(&local, use)) ||
	    (optional && errno == EAFNOSUPPORT))
		return true;
	buf_printf(messages, "cannot listen %son %s port %u: %s\n",
	    use == USE_METRICS ? "for metrics " : "", ADDR_TEXT(&conf->addr),
	    conf->port, strerror(errno));
	return false;
}

/* Makes the path of a control socket. Returns false if it is too long. */
static bool
full_path(const struct socket_conf *conf, char path[SOCKET_PATH_SIZE])
{
	bool relative = base_dir != NULL && conf->path[0] != '/';

	return snprintf(path, SOCKET_PATH_SIZE, "%s%s%s",
		   relative ? base_dir : "", relative ? "/" : "",
		   conf->path) < SOCKET_PATH_SIZE;
}

static bool
want_control(const struct socket_conf *conf, struct buf *messages)
{
	struct listen_addr local = { 0 };

	errno = ENAMETOOLONG;
	if (full_path(conf, local.path) &&
	    want(&local, conf->restricted ? USE_RESTRICTED : USE_FULL))
		return true;
	buf_printf(messages, "cannot open the control socket %s: %s\n",
	    conf->path,
	    errno == EADDRINUSE ? "another daemon is listening on it" :
				  strerror(errno));
	return false;
}

static void
close_unneeded(void)
{
	for (size_t i = listeners.count; i-- > 0;) {
		const struct listener *l = &listeners.items[i];
		struct stat st;

		if (l->in_use != USE_NONE)
			continue;
		if (is_control(&l->local) && lstat(l->local.path, &st) == 0 &&
		    st.st_ino == l->inode)
			unlink(l->local.path);
		close(l->fd);
		VEC_SWAP_OUT(&listeners, i);
	}
}

bool
sockets_prepare(const struct config *conf, struct buf *messages)
{
	static const struct listen_conf everywhere[] = {
		{ { .af = AF_INET }, .port = BGP_PORT },
		{ { .af = AF_INET6 }, .port = BGP_PORT },
	};
	const struct listen_conf *metrics = &conf->global.metrics;
	bool ok = true;

	VEC_FOREACH(l, &listeners)
		l->wanted = USE_NONE;
	VEC_FOREACH(control, &conf->sockets)
		ok = want_control(control, messages) && ok;
	VEC_FOREACH(tcp, &conf->listens)
		ok = want_tcp(tcp, USE_FULL, false, messages) && ok;
	for (size_t i = 0; conf->listens.count == 0 && i < 2; i++)
		ok = want_tcp(&everywhere[i], USE_FULL, true, messages) && ok;
	if (metrics->port != 0)
		ok = want_tcp(metrics, USE_METRICS, false, messages) && ok;
	if (ok)
		return true;
	VEC_FOREACH(l, &listeners)
		l->wanted = l->chosen;
	close_unneeded();
	return false;
}

void
sockets_each_listener(void (*visit)(int, unsigned int, uint16_t, void *),
    void *arg)
{
	VEC_FOREACH(l, &listeners)
		if (!is_control(&l->local) &&
		    (l->wanted == USE_FULL || l->in_use == USE_FULL))
			visit(l->fd, l->local.addr.af, l->local.port, arg);
}

static void
send_listener(struct channel *engine, const struct listener *l)
{
	bool restricted = l->in_use == USE_RESTRICTED;
	int fd;

	if ((!is_control(&l->local) && !start_listening(l)) ||
	    (fd = fcntl(l->fd, F_DUPFD_CLOEXEC, 0)) == -1) {
		log_error("a listener is lost until the next reload: %s",
		    strerror(errno));
	} else if (is_control(&l->local)) {
		if (chmod(l->local.path, restricted ? 0666 : 0660) == -1)
			log_warn("%s: %s", l->local.path, strerror(errno));
		channel_send_fd(engine, MSG_CONTROL_LISTENER, restricted, NULL,
		    0, fd);
	} else if (l->in_use == USE_METRICS) {
		channel_send_fd(engine, MSG_METRICS_LISTENER, 0, NULL, 0, fd);
	} else {
		channel_send_fd(engine, MSG_LISTENER, 0, NULL, 0, fd);
	}
}

void
sockets_send(struct channel *engine)
{
	VEC_FOREACH(l, &listeners) {
		l->chosen = l->wanted;
		l->in_use = l->chosen != USE_NONE ? l->chosen : l->kept;
		if (l->in_use != USE_NONE)
			send_listener(engine, l);
	}
	close_unneeded();
}

void
sockets_keep_for_rollback(void)
{
	VEC_FOREACH(l, &listeners)
		l->kept = l->chosen;
}

void
sockets_keep_prepared_for_rollback(void)
{
	VEC_FOREACH(l, &listeners)
		l->kept = l->wanted;
}

void
sockets_cancel_rollback(void)
{
	VEC_FOREACH(l, &listeners)
		l->kept = USE_NONE;
}

void
sockets_roll_back(void)
{
	VEC_FOREACH(l, &listeners)
		l->wanted = l->kept;
	sockets_cancel_rollback();
}

/*
 * The path that sorts first is taken, so the order in the file does not matter.
 */
void
sockets_control_path(const struct config *conf, char lowest[SOCKET_PATH_SIZE])
{
	uint32_t restricted = UINT32_MAX;
	char path[SOCKET_PATH_SIZE];

	VEC_FOREACH(s, &conf->sockets) {
		full_path(s, path);
		if (s->restricted < restricted ||
		    (s->restricted == restricted && strcmp(path, lowest) < 0)) {
			restricted = s->restricted;
			strlcpy(lowest, path, SOCKET_PATH_SIZE);
		}
	}
}

void
sockets_close(void)
{
	VEC_FOREACH(l, &listeners)
		l->in_use = USE_NONE;
	close_unneeded();
}

static bool
start_connecting(int fd, const struct addr *addr, uint16_t port)
{
	struct sockaddr_storage ss;
	socklen_t len = addr_to_sockaddr(addr, port, &ss);

	return connect(fd, (struct sockaddr *)&ss, len) == 0 ||
	    errno == EINPROGRESS;
}

int
sockets_connect(const struct neighbor_conf *n, const struct key *md5,
    struct conn_options options)
{
	struct addr remote = prefix_addr(&n->key.prefix);
	struct addr local = *neighbor_local_address(n);
	int fd = socket(n->key.prefix.af, SOCKET_TYPE, 0);

	if (fd == -1)
		return -1;
	if (fd_limit_is_reserved(fd)) {
		errno = EMFILE;
		return close_and_fail(fd);
	}
	if (md5->len > 0 && !os_set_tcp_key(fd, &n->key.prefix, md5))
		return close_and_fail(fd);
	if (local.af != AF_UNSPEC &&
	    (!find_scope(&local, n->key.interface) ||
		bind_to(fd, &local, 0) == -1))
		return close_and_fail(fd);
	tcp_configure(fd, &remote, options);
	if (!os_require_ttl(fd, remote.af, options.min_ttl) ||
	    !find_scope(&remote, n->key.interface) ||
	    !start_connecting(fd, &remote, n->port))
		return close_and_fail(fd);
	return fd;
}
