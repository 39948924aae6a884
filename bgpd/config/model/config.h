/*
 * A configuration: flat arrays of plain structures that refer to each other by
 * index, so that it crosses to a child as it is. Defaults and inheritance are
 * already applied, and unused bytes are zero.
 */
#pragma once

#include <stdio.h>

#include "common/channel.h"
#include "common/control/control.h"
#include "common/keys.h"
#include "common/wire/family.h"
#include "bgpd/config/model/rule.h"
#include "bgpd/config/model/set.h"

#define CONFIG_FILE	     SYSCONFDIR "/bgpd.conf"
#define SOCKET_PATH_SIZE     104
#define MULTIPATH_MAX	     256
#define RTR_CACHES_MAX	     16
#define DEFAULT_FIB_PRIORITY 48
#define DEFAULT_FIB_PROTOCOL 186
#define FIB_PROTOCOL_MIN                                    \
	5 /* lower ones are the kernel's and the operator's \
	   */
#define DUMP_FILE_SIZE 1024

#define ADJ_RIB_IN  "Adj-RIB-In"
#define ADJ_RIB_OUT "Adj-RIB-Out"

enum announce { ANNOUNCE_NO, ANNOUNCE_YES, ANNOUNCE_ENFORCE };
enum version_form { VERSION_NO, VERSION_YES, VERSION_BARE };

/* Which of a prefix's paths are sent under RFC 7911. */
enum add_path_mode {
	ADD_PATH_NO,
	ADD_PATH_ALL,
	ADD_PATH_BEST,
	ADD_PATH_ECMP,
	ADD_PATH_AS_WIDE_BEST
};

struct add_path_conf {
	uint32_t mode;
	uint32_t plus, max; /* the second is 0 for no limit */
	uint32_t enforce;
};

/* Which routes a neighbor can be sent at all. */
enum export_mode { EXPORT_ALL, EXPORT_SELF, EXPORT_DEFAULT_ROUTE, EXPORT_NONE };

/* In which direction our AS takes the place of the neighbor's in a path. */
enum as_override { AS_OVERRIDE_NO, AS_OVERRIDE_IN, AS_OVERRIDE_OUT };

/* What makes a neighbor the same one after a reload. */
struct neighbor_key {
	struct prefix prefix;		/* shorter than a host for a template */
	char interface[INTERFACE_SIZE]; /* for a link-local address */
};

static inline bool
key_is_template(const struct neighbor_key *key)
{
	return key->prefix.len < 8 * af_size(key->prefix.af);
}

struct damping_conf {
	uint32_t half_life; /* in seconds; 0 for no damping */
	uint32_t reuse, suppress;
	uint32_t max_suppress; /* in seconds */
};

struct neighbor_conf {
	struct neighbor_key key;
	char descr[NAME_SIZE];
	char group[NAME_SIZE];

	/* The session */
	uint32_t remote_as;	      /* 0 in a template that takes any */
	uint32_t local_as;	      /* the global AS, unless set */
	uint32_t local_short_as;      /* local_as, a stand-in or AS_TRANS */
	struct addr local_address[2]; /* IPv4, IPv6; AF_UNSPEC if not set */
	uint32_t port;
	uint32_t multihop; /* 0 if not set */
	uint32_t passive;
	uint32_t down;
	char down_reason[SHUTDOWN_TEXT_MAX + 1];
	char depend_on[INTERFACE_SIZE];
	char demote[INTERFACE_SIZE]; /* a group of CARP interfaces */
	uint32_t holdtime, min_holdtime;
	uint32_t connect_retry, idle_hold, delay_open; /* seconds */

	/* Protection. The parent fills in the last two. */
	uint32_t ttl_security;
	struct ipsec_conf ipsec;
	uint32_t keys;	       /* 1 + their index in `keys`, or 0 */
	uint32_t md5_serial;   /* 0 without a key; another for another key */
	char unprotected[128]; /* what could not be installed, if anything */

	/* Capabilities */
	uint32_t families; /* FAMILY_BIT()s; never empty */
	uint32_t families_enforced;
	uint32_t capabilities;			     /* 0: send none at all */
	uint32_t as4, refresh, extended_message;     /* enum announce */
	uint32_t extended_nexthop, enhanced_refresh; /* likewise */
	uint32_t restart, policy, add_path_receive;  /* likewise */
	struct add_path_conf add_path_send;
	uint32_t graceful_notification;
	uint32_t restart_time, stale_time; /* in seconds */
	uint32_t role;		   /* ours; it counts only on eBGP sessions */
	uint32_t software_version; /* enum version_form */
	uint32_t extended_open;

	/* Routes */
	uint32_t max_prefix, max_prefix_restart; /* the second in minutes */
	uint32_t max_prefix_out, max_prefix_out_restart;
	uint32_t enforce_neighbor_as; /* counts only on eBGP sessions */
	uint32_t enforce_local_as;
	uint32_t reject_as_set;
	uint32_t validate_flows;
	uint32_t transparent_as;
	uint32_t as_override; /* enum as_override */
	uint32_t strict_errors;
	uint32_t evaluate_all;
	uint32_t graceful_shutdown, honor_graceful_shutdown;
	uint32_t reflector_client, cluster_id; /* the second as written, or 0 */
	struct damping_conf damping;
	uint32_t advertisement_interval, origination_interval; /* seconds */
	uint32_t rib; /* that it is sent routes from */
	uint32_t export_mode;
	uint32_t export_allowed; /* the verdict starts at allow */

	/* Diagnostics */
	uint32_t
	    diagnostic_send; /* DIAGNOSTIC_TIMESTAMP, DIAGNOSTIC_CHECKSUM */
	uint32_t diagnostic_propagate;
	uint32_t log_updates, log_messages;
};

/* The one for its session; AF_UNSPEC if none is set. */
static inline const struct addr *
neighbor_local_address(const struct neighbor_conf *n)
{
	return &n->local_address[n->key.prefix.af == AF_INET6];
}

/* An `rtr` block. The connection to it is made and protected like a session. */
struct rtr_conf {
	struct neighbor_conf link;
	uint32_t min_version;
};

struct vpn_conf {
	char name[NAME_SIZE];
	char interface[INTERFACE_SIZE]; /* a VRF */
	uint8_t rd[RD_SIZE];
	struct slice imports, exports; /* actions that would add each target */
	uint32_t fib_update;
	uint32_t overrides_global; /* it says `fib-update yes` itself */

	/* The parent fills in these, as far as it can. */
	uint32_t label;
	uint32_t rtable; /* the VRF's; 0 for none */
};

enum network_kind {
	NETWORK_PREFIX,
	NETWORK_PREFIX_SET,
	NETWORK_FLOW,
	NETWORK_CONNECTED, /* this and the rest follow the kernel's table */
	NETWORK_STATIC,
	NETWORK_PRIORITY,
	NETWORK_RTLABEL,
	NETWORK_PROTOCOL,
};

struct network_conf {
	uint32_t kind;
	struct prefix
	    prefix; /* a flow and the kernel's kinds use only its af */
	uint32_t
	    value;    /* an index into `sets` or `flows`, or else the number */
	uint32_t vpn; /* 1 + the index of the one that it is in, or 0 */
	struct slice actions;
	struct named_tag label;
	uint32_t
	    filter; /* 1 + the index of a prefix-set that narrows it, or 0 */
	uint32_t or_longer;
};

struct aggregate_conf {
	struct prefix prefix;
	uint16_t summary_only;
	uint32_t outer; /* 1 + the index of the nearest one around it, or 0 */
	struct slice actions;
};

/* RIB 0 is the Loc-RIB, and RIB n is ribs.items[n - 1]. */
struct rib_conf {
	char name[NAME_SIZE];
	uint32_t no_evaluate;
	uint32_t rtable; /* the kernel table that it fills, or 0 for none */
	uint32_t fib_update;
	uint32_t overrides_global; /* it says yes, and the top level no */
};

struct listen_conf {
	struct addr addr;
	char interface[INTERFACE_SIZE];
	uint32_t port;
};

struct socket_conf {
	char path[SOCKET_PATH_SIZE];
	uint32_t restricted;
};

enum dump_format { DUMP_TABLE_V2, DUMP_TABLE_MP, DUMP_TABLE, DUMP_MESSAGES };

/* An MRT file: a table, or a journal of messages. */
struct dump_conf {
	uint32_t format;
	uint32_t interval;	   /* in seconds; 0 for one file only */
	char rib[NAME_SIZE];	   /* empty for the Loc-RIB */
	char file[DUMP_FILE_SIZE]; /* for strftime() */
};

/* A `dump` statement. A group's is repeated for each of its neighbors. */
struct dump_use {
	uint32_t owner;		 /* 1 + the index of a neighbor, or 0 */
	uint32_t dump;		 /* an index into `dumps` */
	uint32_t direction, all; /* for a journal; UPDATEs only, unless `all` */
};

enum decision_order { ORDER_STANDARD, ORDER_OPENBGPD };

/* What a child finds when it is given its first configuration. */
enum start {
	START_AFRESH,
	START_AGAIN,	  /* the kernel and the neighbors may have our routes */
	START_IN_SESSION, /* they do, and the sessions are still up */
};

struct global_conf {
	uint32_t as;
	uint32_t short_as;  /* `as`, a stand-in or AS_TRANS */
	uint32_t router_id; /* host order; if 0, the parent picks one */
	char software_version[64];
	char user[32];
	uint32_t fib_update, fib_priority, fib_protocol;
	uint32_t rtable; /* 0 for the main table */
	uint32_t qualify_via_bgp, qualify_via_default;
	uint32_t decision_order;
	uint32_t med_always;
	uint32_t cost_community;
	uint32_t multipath;	     /* paths in the kernel, at most */
	uint32_t route_age;	     /* the older path wins */
	uint32_t restarts_always;    /* after a crash too */
	uint32_t selection_deferral; /* in seconds */
	uint32_t start;		     /* enum start; set by the parent */
	uint32_t diagnostic_code;
	struct listen_conf metrics; /* port 0 if there is none */
	uint32_t include_filtered;  /* `show rib` lists them too */
	uint32_t reflects;	    /* there is a client */
	uint32_t cluster_id;	    /* 0 for the router id */
	uint32_t roa_set, aspa_set; /* 1 + its index in `sets`, or 0 */
};

/* For a RIB or a VPN. Its own `fib-update` wins over the global one. */
static inline bool
config_fills_table(const struct global_conf *global, bool fib_update,
    bool overrides_global)
{
	return fib_update && (overrides_global || global->fib_update);
}

struct config {
	struct global_conf global;
	VEC(struct listen_conf) listens; /* none: every address, port 179 */
	VEC(struct socket_conf) sockets; /* has the default if none is named */
	VEC(struct neighbor_conf) neighbors;
	VEC(uint32_t) neighbors_by_key; /* their indexes, sorted */
	VEC(struct network_conf) networks;
	VEC(uint8_t) flows; /* their keys, without the zeros that end them */
	VEC(struct vpn_conf) vpns;
	VEC(struct rtr_conf) caches;
	VEC(struct aggregate_conf) aggregates; /* sorted */
	VEC(struct rib_conf) ribs;

	/* The `set`s of groups and neighbors are the first rules. */
	VEC(struct rule) rules;
	VEC(struct match) matches;
	VEC(struct action) actions;
	VEC(struct set) sets;
	VEC(struct set_entry) set_entries;
	VEC(uint32_t) set_numbers;
	VEC(uint32_t) pftables; /* the numbers in use, from the parent */
	VEC(char) file_names;	/* a rule's `file` is the offset of one */

	/* No child is sent these. */
	VEC(struct keys) keys; /* in secret memory */
	VEC(struct dump_conf) dumps;
	VEC(struct dump_use) dump_uses; /* by owner */
	VEC(char) cannot_run;		/* what config_can_run() says */
};

void config_free(struct config *);

/* The first returns a neighbor's `keys`. The second never returns NULL. */
uint32_t config_add_keys(struct config *, const struct keys *);
const struct keys *config_keys(const struct config *,
    const struct neighbor_conf *);

/* Sorts, and fills in what refers to other parts, once the rest is built. */
void config_index(struct config *);

/* Both take less than linear time. The second finds the longest template. */
const struct neighbor_conf *config_neighbor(const struct config *,
    const struct neighbor_key *);
const struct neighbor_conf *config_neighbor_for(const struct config *,
    const struct addr *, const char *interface);

const struct neighbor_conf *config_rtr(const struct config *,
    const struct neighbor_key *, uint32_t port);

/* Counts through the neighbors and then the caches; NULL after the last. */
struct neighbor_conf *config_link(const struct config *, size_t index);

void config_flow_key(const struct config *, const struct network_conf *,
    uint8_t key[KEY_MAX]);

/* As set_first(). */
const struct set_entry *config_first_cover(const struct config *,
    const struct set *, const struct prefix *);

bool config_has_aggregate(const struct config *, const struct prefix *);

/* The nearest aggregate that a prefix is more specific than; or NULL. */
const struct aggregate_conf *config_aggregate_over(const struct config *,
    const struct prefix *);

/* The parent is sent every part, keys included. */
enum config_reader { FOR_SESSION_ENGINE, FOR_RDE, FOR_PARENT };

/* Sends the parts which that child needs, as messages of this type. */
void config_send(struct channel *, uint16_t type, const struct config *,
    enum config_reader);

/* Adds one such message to *staged, which the first one allocates. */
bool config_receive(struct config **staged, struct imsg *);
