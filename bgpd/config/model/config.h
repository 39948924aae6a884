/*
 * A loaded configuration. It consists of flat arrays of plain structures that
 * refer to each other by index, so that the parent can send it to a child
 * process byte for byte. Defaults and inheritance are already applied, and
 * unused bytes are zero, so memcmp() can compare two structures.
 *
 * A name in backquotes at the start of a field's comment is the option in
 * bgpd.conf that sets the field. A yes-or-no option is a uint32_t that holds 0
 * or 1.
 */
#pragma once

#include <stdio.h>

#include "common/channel.h"
#include "common/control/control.h"
#include "common/keys.h"
#include "common/wire/family.h"
#include "bgpd/config/model/aspa_set.h"
#include "bgpd/config/model/rule.h"
#include "bgpd/config/model/set.h"

#define CONFIG_FILE	     SYSCONFDIR "/bgpd.conf"
#define SOCKET_PATH_SIZE     104
#define MULTIPATH_MAX	     256
#define RTR_CACHES_MAX	     16
#define DEFAULT_FIB_PRIORITY 48
#define DEFAULT_FIB_PROTOCOL 186

/* Lower protocol numbers belong to the kernel and to the operator. */
#define FIB_PROTOCOL_MIN 5

/* This is the size in bytes of an MRT file's name, with its NUL. */
#define DUMP_FILE_SIZE 1024

#define ADJ_RIB_IN  "Adj-RIB-In"
#define ADJ_RIB_OUT "Adj-RIB-Out"

/*
 * An `announce` option says whether our OPEN has a capability. With
 * ANNOUNCE_ENFORCE, a neighbor that lacks the capability is refused.
 */
enum announce { ANNOUNCE_NO, ANNOUNCE_YES, ANNOUNCE_ENFORCE };

/*
 * This says whether our OPEN has the software version capability. VERSION_BARE
 * sends the text without a length octet before it.
 */
enum version_form { VERSION_NO, VERSION_YES, VERSION_BARE };

/* This says which paths of a prefix are sent with ADD-PATH (RFC 7911). */
enum add_path_mode {
	ADD_PATH_NO,
	ADD_PATH_ALL,
	ADD_PATH_BEST,
	ADD_PATH_ECMP,
	ADD_PATH_AS_WIDE_BEST
};

/* These are the arguments of `announce add-path send`. */
struct add_path_conf {
	/* The mode is an enum add_path_mode. */
	uint32_t mode;
	/* `plus` adds this many of the next best paths. */
	uint32_t plus;
	/* `max` limits the paths of a prefix; 0 means no limit. */
	uint32_t max;
	/* `enforce` refuses a neighbor that cannot receive several paths. */
	uint32_t enforce;
};

/* This says which routes a neighbor can be sent, before any rule applies. */
enum export_mode { EXPORT_ALL, EXPORT_SELF, EXPORT_DEFAULT_ROUTE, EXPORT_NONE };

/* This says in which direction our AS replaces the neighbor's in AS paths. */
enum as_override { AS_OVERRIDE_NO, AS_OVERRIDE_IN, AS_OVERRIDE_OUT };

NO_PADDING_BEGIN
/*
 * This key identifies a neighbor, and matches it with its old settings after a
 * reload.
 */
struct neighbor_key {
	/* The prefix is a host address, or is shorter for a template. */
	struct prefix prefix;
	/* The interface is empty unless the address is link-local. */
	char interface[INTERFACE_SIZE];
};
NO_PADDING_END

/*
 * Is this the key of a template, which accepts connections from every address
 * in a prefix?
 */
static inline bool
key_is_template(const struct neighbor_key *key)
{
	return key->prefix.len < 8 * af_size(key->prefix.af);
}

NO_PADDING_BEGIN
/* These are the arguments of `damping`, for route flap damping (RFC 2439). */
struct damping_conf {
	/* `half-life` is in seconds; 0 means that damping is off. */
	uint32_t half_life;
	/* `reuse` is the penalty below which a route is used again. */
	uint32_t reuse;
	/* `suppress` is the penalty above which a route is suppressed. */
	uint32_t suppress;
	/* `max-suppress` is the longest suppression, in seconds. */
	uint32_t max_suppress;
};
NO_PADDING_END

/*
 * This is a `neighbor` block, with all that it inherits from its group and from
 * the top level.
 */
struct neighbor_conf {
	struct neighbor_key key;
	/* `descr` is the neighbor's name in logs and in bgpctl. */
	char descr[NAME_SIZE];
	/* This is the name of the enclosing `group` block, or is empty. */
	char group[NAME_SIZE];

	/* The session */

	/* `remote-as` is 0 in a template that accepts any AS. */
	uint32_t remote_as;
	/* `local-as` defaults to the global `AS`. */
	uint32_t local_as;
	/*
	 * This is the two-octet AS for our OPEN: the second argument of
	 * `local-as`, or else local_as, or AS_TRANS if local_as is too large.
	 */
	uint32_t local_short_as;
	/*
	 * `local-address` is kept for IPv4 at index 0 and for IPv6 at index 1.
	 * An address that is not set has AF_UNSPEC.
	 */
	struct addr local_address[2];
	/* `port` is the neighbor's TCP port, to which we connect. */
	uint32_t port;
	/* `multihop` is the neighbor's distance in hops, or 0 if not set. */
	uint32_t multihop;
	/* `passive` means that we accept connections but never connect. */
	uint32_t passive;
	/* `down` keeps the session administratively down. */
	uint32_t down;
	/* The argument of `down` is the shutdown communication (RFC 9003). */
	char down_reason[SHUTDOWN_TEXT_MAX + 1];
	/* `depend on` names an interface that must have a link, or is empty. */
	char depend_on[INTERFACE_SIZE];
	/* `demote` names a CARP interface group. bgpd cannot run with one. */
	char demote[INTERFACE_SIZE];
	/* `holdtime` is the hold time in our OPEN, in seconds. */
	uint32_t holdtime;
	/* `holdtime min` is the shortest that we accept, in seconds. */
	uint32_t min_holdtime;
	/* `connect-retry` is the ConnectRetryTime, in seconds. */
	uint32_t connect_retry;
	/* `idle-hold` is the first pause after an error, in seconds. */
	uint32_t idle_hold;
	/* `delay-open` is the DelayOpenTime, in seconds; 0 means none. */
	uint32_t delay_open;

	/* Authentication and GTSM */

	/* `ttl-security` turns on GTSM (RFC 5082). */
	uint32_t ttl_security;
	/* `ipsec` chooses ESP or AH, and IKE or fixed keys. */
	struct ipsec_conf ipsec;
	/*
	 * This is 1 + the index of the neighbor's TCP MD5 and IPsec keys in
	 * config.keys, or 0 if it has none. Use config_keys().
	 */
	uint32_t keys;
	/*
	 * The parent gives each new `tcp md5sig` key a serial number, so that a
	 * child sees that the key has changed without knowing the key. 0 means
	 * no key.
	 */
	uint32_t md5_serial;
	/*
	 * If the parent could not install a key in the kernel, it writes the
	 * reason here. Otherwise the text is empty.
	 */
	char auth_error[128];

	/* Capabilities */

	/*
	 * `announce IPv4 unicast` and the like each set a FAMILY_BIT(). At
	 * least one bit is set.
	 */
	uint32_t families;
	/* These are the FAMILY_BIT()s of the families that have `enforce`. */
	uint32_t families_enforced;
	/* `announce capabilities no` sends an OPEN without any. */
	uint32_t capabilities;
	/* `announce as-4byte` is an enum announce. */
	uint32_t as4;
	/* `announce refresh` is an enum announce. */
	uint32_t refresh;
	/* `announce extended message` is an enum announce. */
	uint32_t extended_message;
	/* `announce extended nexthop` is an enum announce. */
	uint32_t extended_nexthop;
	/* `announce enhanced refresh` is an enum announce. */
	uint32_t enhanced_refresh;
	/* `announce restart`, for graceful restart, is an enum announce. */
	uint32_t restart;
	/* `announce policy`, for the role capability, is an enum announce. */
	uint32_t policy;
	/* `announce add-path recv` is an enum announce. */
	uint32_t add_path_receive;
	/* `announce add-path send` chooses the paths that we send. */
	struct add_path_conf add_path_send;
	/* `announce graceful notification` sets the N bit of RFC 8538. */
	uint32_t graceful_notification;
	/* `restart-time` is the Restart Time in our OPEN, in seconds. */
	uint32_t restart_time;
	/*
	 * `staletime` is the longest wait for End-of-RIB before stale routes
	 * are removed, in seconds.
	 */
	uint32_t stale_time;
	/* `role` is our role (RFC 9234). It applies only to eBGP sessions. */
	uint32_t role;
	/* `announce software-version` is an enum version_form. */
	uint32_t software_version;
	/* `extended-open` always uses the OPEN format of RFC 9072. */
	uint32_t extended_open;

	/* Routes */

	/* `max-prefix` limits the prefixes received; 0 means no limit. */
	uint32_t max_prefix;
	/* `max-prefix ... restart` is in minutes; 0 means no restart. */
	uint32_t max_prefix_restart;
	/* `max-prefix ... out` limits the prefixes sent; 0 means no limit. */
	uint32_t max_prefix_out;
	/* `max-prefix ... out restart` is in minutes; 0 means no restart. */
	uint32_t max_prefix_out_restart;
	/*
	 * `enforce neighbor-as` requires an AS path to begin with the
	 * neighbor's AS. It applies only to eBGP sessions.
	 */
	uint32_t enforce_neighbor_as;
	/* `enforce local-as` treats an AS path with our AS as a loop. */
	uint32_t enforce_local_as;
	/* `reject as-set` treats a route with an AS_SET as withdrawn. */
	uint32_t reject_as_set;
	/* `validate flowspec` checks flows against the unicast routes. */
	uint32_t validate_flows;
	/* `transparent-as` makes us a route server, which adds no AS. */
	uint32_t transparent_as;
	/* `as-override` is an enum as_override. */
	uint32_t as_override;
	/*
	 * `error-handling strict` resets the session for a malformed UPDATE,
	 * where RFC 7606 would keep it.
	 */
	uint32_t strict_errors;
	/*
	 * `rde evaluate all` sends the best path that the rules allow, even if
	 * they deny the best path of all.
	 */
	uint32_t evaluate_all;
	/*
	 * `graceful-shutdown` gives routes in both directions the
	 * GRACEFUL_SHUTDOWN community and a local preference of 0 (RFC 8326).
	 */
	uint32_t graceful_shutdown;
	/*
	 * `honor graceful-shutdown` gives a local preference of 0 to received
	 * routes that have the GRACEFUL_SHUTDOWN community.
	 */
	uint32_t honor_graceful_shutdown;
	/* `route-reflector` makes the neighbor our client (RFC 4456). */
	uint32_t reflector_client;
	/*
	 * This is the cluster id that follows `route-reflector`, in host order,
	 * or 0. The one in use is global_conf.cluster_id.
	 */
	uint32_t cluster_id;
	/* `damping` is all zero if it is off. */
	struct damping_conf damping;
	/* `advertisement-interval` is the MRAI, in seconds; 0 means none. */
	uint32_t advertisement_interval;
	/*
	 * `origination-interval` is the MinASOriginationInterval, in seconds; 0
	 * means none.
	 */
	uint32_t origination_interval;
	/* `rib` is the number of the RIB whose routes the neighbor is sent. */
	uint32_t rib;
	/* `export`, or the older `announce all`, is an enum export_mode. */
	uint32_t export_mode;
	/*
	 * The older `announce all`, `announce self` and so on set this flag. A
	 * route is then sent unless a rule denies it.
	 */
	uint32_t export_allowed;

	/* Diagnostics */

	/*
	 * `diagnostic send` chooses the elements of the diagnostic attribute,
	 * as the bits DIAGNOSTIC_TIMESTAMP and DIAGNOSTIC_CHECKSUM.
	 */
	uint32_t diagnostic_send;
	/* `diagnostic propagate` passes on the elements that we received. */
	uint32_t diagnostic_propagate;
	/* `log updates` logs each UPDATE in both directions. */
	uint32_t log_updates;
	/* `log messages` logs every message in both directions. */
	uint32_t log_messages;
};

/*
 * Returns the `local-address` of the session's address family. The address has
 * AF_UNSPEC if none is set.
 */
static inline const struct addr *
neighbor_local_address(const struct neighbor_conf *n)
{
	return &n->local_address[n->key.prefix.af == AF_INET6];
}

/* This is an `rtr` block, which names an RPKI cache. */
struct rtr_conf {
	/*
	 * The TCP connection to the cache is made and authenticated like a
	 * neighbor's, so its address, port and keys are in a neighbor_conf.
	 */
	struct neighbor_conf link;
	/* `min-version` is the oldest RTR version that we accept. */
	uint32_t min_version;
};

/*
 * This is a `vpn` block, which connects a VRF to the VPN families (RFC 4364).
 */
struct vpn_conf {
	char name[NAME_SIZE];
	/* The interface is the VRF that follows `on`. */
	char interface[INTERFACE_SIZE];
	/* `rd` is the route distinguisher, in its wire format. */
	uint8_t rd[RD_SIZE];
	/*
	 * Each `import-target` is stored in config.actions, as an action that
	 * would add that community.
	 */
	struct slice imports;
	/* Each `export-target` is stored in config.actions, as an action that
	 * adds that community. */
	struct slice exports;
	/* `fib-update` installs the imported routes in the VRF. */
	uint32_t fib_update;
	/*
	 * The `vpn` block itself says `fib-update yes`, which wins over a
	 * global `fib-update no`.
	 */
	uint32_t overrides_global;

	/* `label` is the MPLS label. If it is 0, the parent picks one. */
	uint32_t label;
	/*
	 * The parent fills in the VRF's kernel table; 0 means that it has none.
	 */
	uint32_t rtable;
};

/*
 * This says where the routes of a `network` or `flowspec` statement come from.
 */
enum network_kind {
	NETWORK_PREFIX,
	NETWORK_PREFIX_SET,
	NETWORK_FLOW,
	/* This kind and all later ones redistribute kernel routes. */
	NETWORK_CONNECTED,
	NETWORK_STATIC,
	NETWORK_PRIORITY,
	NETWORK_RTLABEL,
	NETWORK_PROTOCOL,
};

/* This is a `network` or `flowspec` statement, which originates routes. */
struct network_conf {
	/* The kind is an enum network_kind. */
	uint32_t kind;
	/*
	 * NETWORK_PREFIX announces this prefix. A flow and the kinds that
	 * redistribute use only its address family.
	 */
	struct prefix prefix;
	/*
	 * The value is an index into config.sets for NETWORK_PREFIX_SET, an
	 * offset into config.flows for NETWORK_FLOW, and the number to match
	 * for NETWORK_PRIORITY and NETWORK_PROTOCOL.
	 */
	uint32_t value;
	/* This is 1 + the index of the enclosing `vpn` block, or 0. */
	uint32_t vpn;
	/* The actions after `set` are in config.actions. */
	struct slice actions;
	/* NETWORK_RTLABEL redistributes the routes with this label. */
	struct named_tag label;
	/*
	 * This is 1 + the index of a `prefix-set` that limits which kernel
	 * routes are redistributed, or 0.
	 */
	uint32_t filter;
	/* `or-longer` lets that set match more specific prefixes too. */
	uint32_t or_longer;
};

/* This is an `aggregate` statement. */
struct aggregate_conf {
	struct prefix prefix;
	/* `summary-only` suppresses the more specific routes. */
	uint16_t summary_only;
	/* This is 1 + the index of the nearest covering aggregate, or 0. */
	uint32_t outer;
	/* The actions after `set` are in config.actions. */
	struct slice actions;
};

/*
 * This is an `rde rib` statement. RIB number 0 is the Loc-RIB, which has no
 * rib_conf, and RIB number n is config.ribs.items[n - 1].
 */
struct rib_conf {
	char name[NAME_SIZE];
	/* `no evaluate` means that no best paths are chosen in the RIB. */
	uint32_t no_evaluate;
	/* `rtable` is the kernel table for the RIB's routes; 0 means none. */
	uint32_t rtable;
	/* `fib-update` installs the RIB's routes in `rtable`. */
	uint32_t fib_update;
	/*
	 * The `rde rib` statement says `fib-update yes`, which wins over the
	 * top level's `fib-update no`.
	 */
	uint32_t overrides_global;
};

/* This is the address of a `listen on` or `metrics listen on` statement. */
struct listen_conf {
	struct addr addr;
	/* The interface is empty unless the address is link-local. */
	char interface[INTERFACE_SIZE];
	uint32_t port;
};

/* This is a `socket` statement, which names a control socket for bgpctl. */
struct socket_conf {
	char path[SOCKET_PATH_SIZE];
	/* `restricted` allows only the commands that change nothing. */
	uint32_t restricted;
};

/* DUMP_MESSAGES is an MRT message log; the other formats are table dumps. */
enum dump_format { DUMP_TABLE_V2, DUMP_TABLE_MP, DUMP_TABLE, DUMP_MESSAGES };

NO_PADDING_BEGIN
/* This is an MRT file (RFC 6396). Several `dump` statements can share one. */
struct dump_conf {
	/* The format is an enum dump_format. */
	uint32_t format;
	/* A new file is begun at this interval, in seconds; 0 means never. */
	uint32_t interval;
	/*
	 * A table dump is of the RIB with this name; empty means the Loc-RIB.
	 */
	char rib[NAME_SIZE];
	/* The file's name is a format for strftime(). */
	char file[DUMP_FILE_SIZE];
};
NO_PADDING_END

/*
 * This is a `dump` statement. A group's statement is repeated for each of the
 * group's neighbors.
 */
struct dump_use {
	/* The owner is 1 + the index of a neighbor, or 0 for the top level. */
	uint32_t owner;
	/* This is the index of the file in config.dumps. */
	uint32_t dump;
	/* A message log records the messages of this enum direction. */
	uint32_t direction;
	/* `dump all` logs every message, and `dump updates` only UPDATEs. */
	uint32_t all;
};

enum decision_order { ORDER_STANDARD, ORDER_OPENBGPD };

/* This tells a child, with its first configuration, what ran before it. */
enum start_kind {
	/* No routes of an earlier run are left. */
	START_COLD,
	/* The kernel and the neighbors may still have our routes. */
	START_GRACEFUL,
	/* Only the RDE is new: our routes remain and the sessions are up. */
	START_IN_SESSION,
};

/* These are the options that belong to the daemon as a whole. */
struct global_conf {
	/* `AS` is our AS number. */
	uint32_t as;
	/*
	 * This is the two-octet AS: the second argument of `AS`, or else `as`,
	 * or AS_TRANS if `as` is too large.
	 */
	uint32_t short_as;
	/* `router-id` is in host order. If it is 0, the parent picks one. */
	uint32_t router_id;
	/* `software-version` is the text of that capability. */
	char software_version[64];
	/* `user` is the account of the unprivileged processes. */
	char user[32];
	/* `fib-update` installs the Loc-RIB's routes in the kernel. */
	uint32_t fib_update;
	/* `fib-priority` is the metric of our kernel routes. */
	uint32_t fib_priority;
	/* `fib-protocol` is the protocol number of our routes on Linux. */
	uint32_t fib_protocol;
	/* `rtable` is the Loc-RIB's kernel table; 0 means the main table. */
	uint32_t rtable;
	/* `nexthop qualify via bgp` lets a BGP route resolve a next hop. */
	uint32_t qualify_via_bgp;
	/*
	 * `nexthop qualify via default` lets a default route resolve a next
	 * hop.
	 */
	uint32_t qualify_via_default;
	/* `rde decision-order` is an enum decision_order. */
	uint32_t decision_order;
	/* `rde med compare always` compares MEDs from different ASes. */
	uint32_t med_always;
	/* `rde cost-community` uses cost communities in the decision. */
	uint32_t cost_community;
	/* `rde multipath` is the most ECMP paths of a kernel route. */
	uint32_t multipath;
	/* `rde route-age evaluate` prefers the older of two equal paths. */
	uint32_t route_age;
	/* `graceful-restart always` restarts gracefully after a crash too. */
	uint32_t graceful_restart_always;
	/*
	 * `rde selection-deferral` is the longest wait for the neighbors'
	 * End-of-RIB after our restart, in seconds (RFC 4724).
	 */
	uint32_t selection_deferral;
	/*
	 * This enum start_kind tells a child what ran before it. The parent
	 * sets it; no option does.
	 */
	uint32_t start;
	/*
	 * `diagnostic attribute-code` is the type code of the diagnostic path
	 * attribute.
	 */
	uint32_t diagnostic_code;
	/* `metrics listen on` has port 0 if no metrics are served. */
	struct listen_conf metrics;
	/*
	 * `rde rib Loc-RIB include filtered` makes `show rib` list the routes
	 * that the rules denied.
	 */
	uint32_t include_filtered;
	/* This is true if any neighbor has `route-reflector`. */
	uint32_t reflects;
	/* The cluster id is in host order; 0 means the router id. */
	uint32_t cluster_id;
	/* This is 1 + the index of the `roa-set` in config.sets, or 0. */
	uint32_t roa_set;
	/* This is 1 + the index of the `aspa-set` in config.sets, or 0. */
	uint32_t aspa_set;
};

/*
 * Are the routes of a RIB or a VPN installed in the kernel? The flags are those
 * of its rib_conf or vpn_conf: its own `fib-update` wins over the global one.
 */
static inline bool
config_updates_fib(const struct global_conf *global, bool fib_update,
    bool overrides_global)
{
	return fib_update && (overrides_global || global->fib_update);
}

struct config {
	struct global_conf global;
	/*
	 * If there is no `listen on`, we listen on port 179 of every address.
	 */
	VEC(struct listen_conf) listens;
	/* The default socket is added unless an unrestricted one is named. */
	VEC(struct socket_conf) sockets;
	/* The neighbors are in the order of the file. */
	VEC(struct neighbor_conf) neighbors;
	/* These indexes into `neighbors` are sorted by struct neighbor_key. */
	VEC(uint32_t) neighbors_by_key;
	VEC(struct network_conf) networks;
	/*
	 * This holds the NLRI of each `flowspec` statement as a RIB key,
	 * without the zeros that pad it. Use config_flow_key().
	 */
	VEC(uint8_t) flows;
	VEC(struct vpn_conf) vpns;
	/* These are the RPKI caches of the `rtr` blocks. */
	VEC(struct rtr_conf) caches;
	/* The aggregates are sorted by prefix. */
	VEC(struct aggregate_conf) aggregates;
	VEC(struct rib_conf) ribs;

	/*
	 * The rules are in the order of evaluation. The first ones are made
	 * from the `set` statements of the top level, groups and neighbors.
	 */
	VEC(struct rule) rules;
	/* Each rule has a slice of the matches. */
	VEC(struct match) matches;
	/* Rules, networks, aggregates and VPNs have slices of the actions. */
	VEC(struct action) actions;
	VEC(struct set) sets;
	/* Each set of prefixes has a slice of the entries. */
	VEC(struct set_entry) set_entries;
	/* Each `as-set` has a slice of the numbers. */
	VEC(uint32_t) set_numbers;
	/* These are the sorted entries of the `aspa-set`. */
	VEC(struct aspa_entry) aspas;
	/* The parent fills in the numbers of the pf tables that are in use. */
	VEC(uint32_t) pftables;
	/* This holds the paths of all the files, each ended by a NUL. */
	VEC(char) file_names;

	/* The fields below stay in the parent, and are sent to no child. */

	/* The keys are in the memory of common/secret.h. */
	VEC(struct keys) keys;
	VEC(struct dump_conf) dumps;
	/* The `dump` statements are sorted by owner. */
	VEC(struct dump_use) dump_uses;
	/* This is the text of the errors that config_can_run() reports. */
	VEC(char) cannot_run;
};

/* Frees a configuration and wipes its keys. NULL is allowed. */
void config_free(struct config *);

/* Stores a copy of the keys, and returns the value for neighbor_conf.keys. */
uint32_t config_add_keys(struct config *, const struct keys *);

/*
 * Returns the neighbor's keys, which are all zero if it has none. Only the
 * parent has keys.
 */
const struct keys *config_keys(const struct config *,
    const struct neighbor_conf *);

/*
 * Builds what the lookups need: it sorts the neighbors' index and the
 * aggregates, and finds the ROA and ASPA sets. Call it once the arrays are
 * full.
 */
void config_index(struct config *);

/*
 * Returns the neighbor with exactly this key, or NULL. It is a binary search.
 */
const struct neighbor_conf *config_neighbor(const struct config *,
    const struct neighbor_key *);

/*
 * Returns the neighbor that has this address, or else the template with the
 * longest prefix that covers it, or NULL. The interface may be NULL.
 */
const struct neighbor_conf *config_neighbor_for(const struct config *,
    const struct addr *, const char *interface);

/*
 * Returns the connection settings of the `rtr` block with this address and
 * port, or NULL.
 */
const struct neighbor_conf *config_rtr(const struct config *,
    const struct neighbor_key *, uint32_t port);

/*
 * Returns the settings of a TCP connection by index: first those of the
 * neighbors, then those of the RPKI caches, and NULL after the last.
 */
struct neighbor_conf *config_connection(const struct config *, size_t index);

/* Writes the RIB key of a network of the kind NETWORK_FLOW to `key`. */
void config_flow_key(const struct config *, const struct network_conf *,
    uint8_t key[KEY_MAX]);

/*
 * Returns the set's most specific entry that covers the prefix, or NULL.
 * set_next() gives the other covering entries.
 */
const struct set_entry *config_first_cover(const struct config *,
    const struct set *, const struct prefix *);

/* Is there an `aggregate` statement for exactly this prefix? */
bool config_has_aggregate(const struct config *, const struct prefix *);

/*
 * Returns the nearest aggregate that is less specific than the prefix and
 * covers it, or NULL.
 */
const struct aggregate_conf *config_aggregate_over(const struct config *,
    const struct prefix *);

/*
 * This names the process that a configuration is sent to. FOR_PARENT sends
 * every part, including the keys.
 */
enum config_recipient { FOR_SESSION_ENGINE, FOR_RDE, FOR_PARENT };

/* Sends the parts that the process needs, as messages of the given type. */
void config_send(struct channel *, uint16_t type, const struct config *,
    enum config_recipient);

/*
 * Adds one message from config_send() to *staged, which it allocates if that is
 * NULL. The caller frees *staged. Returns false for a malformed message.
 */
bool config_receive(struct config **staged, struct imsg *);
