/*
 * The answer to `explain`. For each path there is a CTL_PATH, then the rules
 * that matched it, then its verdict. For each neighbor asked about there is a
 * CTL_EXPORT_STATUS, and for a single one also the rules that matched. There
 * are no paths if the route is sent without being in the table.
 */
#pragma once

#include "common/control/control.h"

#define SENTENCE_SIZE 1280 /* there may be a file's name in it */

/* Followed by three strings, each with its NUL: file, rule and changes. */
struct ctl_rule {
	uint32_t line;
};

/* Why the path is not the best. Empty strings are left out. */
struct ctl_verdict {
	char why[SENTENCE_SIZE];
	struct addr winner; /* whose path beat it; AF_UNSPEC for our own */

	/* At the step where it lost; empty if it took no part. */
	char value[64], winner_value[64];
};

/* Whether a neighbor has the route. The attributes as sent may follow. */
struct ctl_export_status {
	struct addr neighbor;
	struct addr nexthop;  /* AF_UNSPEC if none is due */
	struct prefix prefix; /* of the route, if that is unicast */
	char descr[NAME_SIZE];
	uint32_t sent;	      /* it has been; otherwise it may yet be due */
	uint32_t other_paths; /* that it has been sent under RFC 7911 */
	char why[SENTENCE_SIZE];
};

/* The parent's answer to CMD_EXPLAIN_KERNEL, for an exact prefix. */
struct ctl_installed {
	uint8_t installed;
	uint8_t shadowed; /* installed, but the kernel prefers another's */
	uint8_t blackhole, reject;
	uint32_t wanted;     /* the RDE has asked for a route */
	struct addr gateway; /* AF_UNSPEC if there is none */
	char interface[INTERFACE_SIZE];
	char why[SENTENCE_SIZE];
};
