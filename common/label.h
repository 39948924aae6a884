/*
 * The limits of an `rtlabel`, which tags a kernel route for the packet filter
 * and has nothing to do with MPLS. The configuration and os/ both need them.
 */
#pragma once

/* The number of an rtlabel has this many bits. The number 0 means no label. */
#define LABEL_BITS 8

/* The name of an rtlabel or a pftable fits this many bytes, with its NUL. */
#define LABEL_SIZE 32
