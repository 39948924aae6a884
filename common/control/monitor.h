/* What `bgpctl monitor` is sent. Messages come raw, and bgpctl decodes them. */
#pragma once

#include "common/control/control.h"
#include "common/wire/describe.h"

enum event_kind {
	EVENT_START,	/* the first; nothing from now on goes untold */
	EVENT_RECEIVED, /* whole messages follow */
	EVENT_SENT,	/* likewise */
	EVENT_STATE,	/* the reason follows */
	EVENT_MISSED,
	EVENT_KINDS
};

struct ctl_event {
	int64_t unix_us;
	uint64_t missed; /* messages and changes of state */
	uint8_t kind;

	struct prefix address;
	char interface[INTERFACE_SIZE], descr[NAME_SIZE];
	uint8_t before, after;			    /* enum state */
	uint8_t as4, ebgp, strict, diagnostic_code; /* struct decode_opts */
	uint32_t add_path;			    /* likewise */
};

/* A neighbor's last malformed UPDATE, which follows whole. */
struct ctl_malformed {
	struct ctl_event event;
	uint64_t count; /* of all such, over all its sessions */
};

/* How the messages of an event are to be read. */
struct describe_context event_context(const struct ctl_event *);
