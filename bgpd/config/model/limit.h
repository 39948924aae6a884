/*
 * These limits bound the memory and the time that loading a configuration can
 * take. bgpd.conf(5) lists them.
 */
#pragma once

/* This limits the size of all the files together. */
#define LIMIT_FILE_BYTES (256UL << 20)
#define LIMIT_FILES	 65536

/* This limits the size of all macro expansions together. */
#define LIMIT_MACRO_BYTES (32UL << 20)

/* Includes, macros and lists can each nest this deep. */
#define LIMIT_NESTING 16

/* This many errors are reported, and as many warnings. */
#define LIMIT_MESSAGES 50

/* This limits the `listen on` statements, and separately the `socket` ones. */
#define LIMIT_ENDPOINTS 256

/* This limits the neighbors, and separately the groups. */
#define LIMIT_NEIGHBORS 65536
#define LIMIT_RIBS	4096
#define LIMIT_SETS	1000000

/* This limits the prefixes in all sets, the AS numbers and the ASPAs, each. */
#define LIMIT_SET_ITEMS 16000000

/* This limits the rules after their lists are expanded. */
#define LIMIT_RULES 1000000

/* This limits the matches in one rule. */
#define LIMIT_MATCHES 16

/* This limits the actions of one rule, network, group or neighbor. */
#define LIMIT_ACTIONS 1024

/* One action can prepend an AS this many times. */
#define LIMIT_PREPENDS 128

/* This limits the MRT files, and the `dump` statements at the top level. */
#define LIMIT_DUMPS 1024

/* This limits the `dump` statements of one group or neighbor. */
#define LIMIT_DUMPS_IN_BLOCK 32

/* This limits the `vpn` blocks. */
#define LIMIT_VPNS 4096
