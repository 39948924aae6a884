/* How much a configuration may ask for. bgpd.conf(5) lists these. */
#pragma once

#define LIMIT_FILE_BYTES  (256UL << 20) /* of all files together */
#define LIMIT_FILES	  65536
#define LIMIT_MACRO_BYTES (32UL << 20) /* of all expansions together */
#define LIMIT_NESTING	  16	       /* of includes, of macros, of lists */
#define LIMIT_MESSAGES	  50	       /* errors, and as many warnings */

#define LIMIT_ENDPOINTS 256   /* listening addresses; control sockets */
#define LIMIT_NEIGHBORS 65536 /* and as many groups */
#define LIMIT_RIBS	4096
#define LIMIT_SETS	1000000
#define LIMIT_SET_ITEMS 16000000 /* prefixes, and as many AS numbers */
#define LIMIT_RULES	1000000	 /* once the lists are multiplied out */
#define LIMIT_MATCHES	16	 /* in one rule */
#define LIMIT_ACTIONS	1024	 /* in one rule, network, group or neighbor */
#define LIMIT_PREPENDS	128

#define LIMIT_DUMPS	     1024 /* files, and statements at the top level */
#define LIMIT_DUMPS_IN_BLOCK 32

#define LIMIT_VPNS 4096
