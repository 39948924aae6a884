#include <sys/socket.h>

#include <asm/socket.h>
#include <netinet/in.h>

#include <libnftnl/common.h>
#include <libnftnl/set.h>
#include <libnftnl/table.h>
#include <linux/netfilter.h>
#include <linux/netfilter/nf_tables.h>
#include <linux/netfilter/nfnetlink.h>

#include <errno.h>

#include "common/log.h"
#include "common/loop.h"
#include "common/text.h"
#include "bgpd/os/linux/netlink.h"
#include "bgpd/os/linux/nft.h"

#define TABLE "bgpd"

/* nft(8) keeps its names for a set's type in the kernel as these numbers. */
#define TYPE_IPV4_ADDR 7
#define TYPE_IPV6_ADDR 8

/* One change takes at most this many bytes, with its share of the headers. */
#define CHANGE_SIZE 72UL

#define BATCH_SIZE	  (NFT_CHANGES_MAX * CHANGE_SIZE)
#define DATAGRAMS_AT_ONCE 4096
#define RUN_PREFIXES	  256 /* the most prefixes in one message */
#define BUFFER_SIZE	  (4 * 1024 * 1024)

static struct netlink commands, monitor;
static void (*on_deletion)(const char *);

/* This is the transaction that is being built. */
static struct {
	_Alignas(struct nlmsghdr) char bytes[BATCH_SIZE];
	size_t len;

	/* This counts the messages, except the batch's begin and end. */
	size_t changes;

	int error;
	const struct nft_set *set;

	/* The next message adds all of these prefixes, or deletes them all. */
	struct nftnl_set *run;
	size_t run_count;
	bool run_adds;
} batch;

static void *
allocated(void *object)
{
	if (object == NULL)
		fatalx("out of memory");
	return object;
}

static struct nlmsghdr *
begin_message(uint16_t type, uint16_t flags)
{
	return nftnl_nlmsg_build_hdr(batch.bytes + batch.len, type,
	    NFPROTO_INET, flags, ++batch.changes);
}

static void
end_message(const struct nlmsghdr *msg)
{
	batch.len += msg->nlmsg_len;
}

/* Returns a libnftnl object that names the batch's set. The caller frees it. */
static struct nftnl_set *
name_set(void)
{
	struct nftnl_set *s = allocated(nftnl_set_alloc());

	nftnl_set_set_str(s, NFTNL_SET_TABLE, TABLE);
	nftnl_set_set_str(s, NFTNL_SET_NAME, batch.set->name);
	return s;
}

static void
end_run(void)
{
	struct nlmsghdr *msg;

	if (batch.run == NULL)
		return;
	msg = batch.run_adds ? begin_message(NFT_MSG_NEWSETELEM, NLM_F_CREATE) :
			       begin_message(NFT_MSG_DELSETELEM, 0);
	nftnl_set_elems_nlmsg_build_payload(msg, batch.run);
	end_message(msg);
	nftnl_set_free(batch.run);
	batch.run = NULL;
}

static void
begin_run(bool adds)
{
	end_run();
	batch.run = name_set();
	batch.run_count = 0;
	batch.run_adds = adds;
}

void
nft_begin(const struct nft_set *set)
{
	batch.len = batch.changes = batch.error = 0;
	batch.set = set;
	end_message(nftnl_batch_begin(batch.bytes, 0));
}

/* A deletion that names no element deletes all elements. */
void
nft_flush(void)
{
	begin_run(false);
	end_run();
}

static void
put_element(const uint8_t *address, uint32_t flags)
{
	struct nftnl_set_elem *e = allocated(nftnl_set_elem_alloc());

	nftnl_set_elem_set(e, NFTNL_SET_ELEM_KEY, address,
	    af_size(batch.set->af));
	if (flags != 0)
		nftnl_set_elem_set_u32(e, NFTNL_SET_ELEM_FLAGS, flags);
	nftnl_set_elem_add(batch.run, e);
}

/*
 * Changes the prefix's address to the first address after the prefix. Returns
 * false if the prefix reaches the end of the address space.
 */
static bool
advance_past_end(struct prefix *p)
{
	for (unsigned int bit = p->len; bit-- > 0;)
		if ((p->bytes[bit / 8] ^= 0x80 >> bit % 8) & 0x80 >> bit % 8)
			return true;
	return false;
}

void
nft_put(const struct prefix *prefix, bool present)
{
	struct prefix end = *prefix;

	if (batch.run == NULL || batch.run_adds != present ||
	    batch.run_count == RUN_PREFIXES)
		begin_run(present);
	batch.run_count++;
	put_element(prefix->bytes, 0);
	if (advance_past_end(&end))
		put_element(end.bytes, NFT_SET_ELEM_INTERVAL_END);
}

/* A transaction is one datagram, so the socket's buffer must hold it. */
size_t
nft_room(void)
{
	static size_t room;
	int fd = netlink_fd(&commands), size = BATCH_SIZE;
	socklen_t len = sizeof(size);

	if (room > 0)
		return room;
	if (setsockopt(fd, SOL_SOCKET, SO_SNDBUFFORCE, &size, len) == -1)
		setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &size, len);
	getsockopt(fd, SOL_SOCKET, SO_SNDBUF, &size, &len);
	return room = MIN(NFT_CHANGES_MAX, size / CHANGE_SIZE);
}

static void
on_reply(const struct nlmsghdr *msg)
{
	const char *text;

	if (msg->nlmsg_type == NLMSG_ERROR && batch.error == 0)
		batch.error = netlink_error(msg, &text);
}

/* The kernel replies only to a failure, and does so before the send returns. */
int
nft_commit(void)
{
	int error;

	end_run();
	if (batch.changes == 0)
		return 0;
	if (commands.socket == NULL &&
	    !netlink_open(&commands, NETLINK_NETFILTER, BUFFER_SIZE))
		return errno;
	end_message(nftnl_batch_end(batch.bytes + batch.len, 0));
	if (mnl_socket_sendto(commands.socket, batch.bytes, batch.len) == -1)
		return errno;
	while ((error = netlink_read(&commands, on_reply)) == 0 ||
	    error == ENOBUFS)
		batch.error = batch.error != 0 ? batch.error : error;
	return batch.error;
}

static int
create_table(void)
{
	struct nftnl_table *t = allocated(nftnl_table_alloc());
	struct nlmsghdr *msg = begin_message(NFT_MSG_NEWTABLE,
	    NLM_F_CREATE | NLM_F_EXCL);

	nftnl_table_set_str(t, NFTNL_TABLE_NAME, TABLE);
	nftnl_table_nlmsg_build_payload(msg, t);
	end_message(msg);
	nftnl_table_free(t);
	return nft_commit();
}

static int
create_set(void)
{
	struct nftnl_set *s = name_set();
	struct nlmsghdr *msg = begin_message(NFT_MSG_NEWSET,
	    NLM_F_CREATE | NLM_F_EXCL);

	nftnl_set_set_u32(s, NFTNL_SET_ID, 1);
	nftnl_set_set_u32(s, NFTNL_SET_FLAGS, NFT_SET_INTERVAL);
	nftnl_set_set_u32(s, NFTNL_SET_KEY_LEN, af_size(batch.set->af));
	nftnl_set_set_u32(s, NFTNL_SET_KEY_TYPE,
	    batch.set->af == AF_INET ? TYPE_IPV4_ADDR : TYPE_IPV6_ADDR);
	nftnl_set_nlmsg_build_payload(msg, s);
	end_message(msg);
	nftnl_set_free(s);
	return nft_commit();
}

/*
 * The operator may have declared the table or the set with other options, so
 * EEXIST is not an error.
 */
int
nft_create(const struct nft_set *set)
{
	int error;

	nft_begin(set);
	if ((error = create_table()) != 0 && error != EEXIST)
		return error;
	nft_begin(set);
	error = create_set();
	return error == EEXIST ? 0 : error;
}

static bool
is_string(struct span value)
{
	return value.len > 0 && value.data[value.len - 1] == '\0';
}

/*
 * Reports a deletion in our table. All three message types have the table's
 * name as attribute 1, and those about a set have its name as attribute 2.
 */
static void
on_message(const struct nlmsghdr *msg)
{
	unsigned int type = NFNL_MSG_TYPE(msg->nlmsg_type);
	struct span attrs[NFTA_SET_NAME + 1];
	struct nfgenmsg header;

	if ((type != NFT_MSG_DELTABLE && type != NFT_MSG_DELSET &&
		type != NFT_MSG_DELSETELEM) ||
	    !netlink_parse(msg, &header, sizeof(header), attrs,
		nitems(attrs)) ||
	    header.nfgen_family != NFPROTO_INET ||
	    !span_equal(attrs[NFTA_SET_TABLE],
		(struct span){ (const uint8_t *)TABLE, sizeof(TABLE) }))
		return;
	if (type == NFT_MSG_DELTABLE)
		on_deletion(NULL);
	else if (is_string(attrs[NFTA_SET_NAME]))
		on_deletion((const char *)attrs[NFTA_SET_NAME].data);
}

static void
on_readable(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	int error = 0;

	for (int i = 0; i < DATAGRAMS_AT_ONCE && error == 0; i++)
		error = netlink_read(&monitor, on_message);
	if (error == ENOBUFS) {
		netlink_discard(&monitor);
		on_deletion(NULL);
	}
}

static void
on_gap(void)
{
	on_deletion(NULL);
}

/* A set has been created before this call, so `commands` is open. */
void
nft_watch(void (*callback)(const char *))
{
	static const int group = NFNLGRP_NFTABLES;
	static struct netlink_watch watch = { &monitor, &commands,
		NETLINK_NETFILTER, BUFFER_SIZE, &group, 1, on_readable,
		.on_gap = on_gap };

	on_deletion = callback;
	netlink_watch(&watch);
}
