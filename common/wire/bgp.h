/*
 * The constants of BGP (RFC 4271) and of its extensions: sizes in octets,
 * message types, and the error codes and subcodes of a NOTIFICATION.
 */
#pragma once

#define BGP_VERSION	  4
#define BGP_PORT	  179
#define BGP_MARKER_LEN	  16
#define BGP_HEADER_LEN	  19
#define BGP_MESSAGE_MAX	  4096
#define BGP_EXTENDED_MAX  65535 /* RFC 8654 */
#define AS_TRANS	  23456 /* RFC 6793 */
#define SHUTDOWN_TEXT_MAX 255	/* RFC 9003 */

enum message_type {
	BGP_OPEN = 1,
	BGP_UPDATE,
	BGP_NOTIFICATION,
	BGP_KEEPALIVE,
	BGP_ROUTE_REFRESH,
	BGP_TYPE_END
};

enum error_code {
	ERR_HEADER = 1,
	ERR_OPEN,
	ERR_UPDATE,
	ERR_HOLD_TIMER,
	ERR_FSM,
	ERR_CEASE,
	ERR_ROUTE_REFRESH,
	ERR_SEND_HOLD_TIMER
};

enum header_error {
	HEADER_NOT_SYNCHRONIZED = 1,
	HEADER_BAD_LENGTH,
	HEADER_BAD_TYPE
};

enum open_error {
	OPEN_MALFORMED = 0,
	OPEN_BAD_VERSION,
	OPEN_BAD_AS,
	OPEN_BAD_BGPID,
	OPEN_BAD_PARAMETER,
	OPEN_BAD_HOLDTIME = 6,
	OPEN_BAD_CAPABILITY,
	OPEN_ROLE_MISMATCH = 11
};

enum update_error {
	UPDATE_ATTRIBUTE_LIST = 1,
	UPDATE_UNKNOWN_WELL_KNOWN,
	UPDATE_MISSING_WELL_KNOWN,
	UPDATE_ATTRIBUTE_FLAGS,
	UPDATE_ATTRIBUTE_LENGTH,
	UPDATE_ORIGIN,
	UPDATE_NEXT_HOP = 8,
	UPDATE_OPTIONAL_ATTRIBUTE,
	UPDATE_NETWORK_FIELD,
	UPDATE_AS_PATH
};

/* The subcodes of a Finite State Machine Error (RFC 6608). */
enum fsm_error { FSM_IN_OPENSENT = 1, FSM_IN_OPENCONFIRM, FSM_IN_ESTABLISHED };

/* The subcodes of a Cease (RFC 4486). */
enum cease_reason {
	CEASE_MAX_PREFIX = 1,
	CEASE_SHUTDOWN,
	CEASE_DECONFIGURED,
	CEASE_RESET,
	CEASE_REJECTED,
	CEASE_CONFIG_CHANGE,
	CEASE_COLLISION,
	CEASE_RESOURCES,
	CEASE_HARD_RESET /* RFC 8538 */
};

/* The subtypes of a ROUTE-REFRESH: a request, BoRR and EoRR (RFC 7313). */
enum refresh_subtype { REFRESH_REQUEST, REFRESH_BEGIN, REFRESH_END };

#define REFRESH_BAD_LENGTH 1

/*
 * The role that a speaker has toward its neighbor. Each value is one more than
 * RFC 9234's, so that 0 can mean that no role is set.
 */
enum role {
	ROLE_NONE,
	ROLE_PROVIDER,
	ROLE_RS,
	ROLE_RS_CLIENT,
	ROLE_CUSTOMER,
	ROLE_PEER,
	ROLE_INVALID /* an unassigned value, or several different roles */
};

#define ROLE_NAMES "none", "provider", "rs", "rs-client", "customer", "peer"

static inline const char *
role_name(enum role role)
{
	static const char *const names[] = { ROLE_NAMES };

	return role < ROLE_INVALID ? names[role] : "invalid";
}

enum origin { ORIGIN_IGP, ORIGIN_EGP, ORIGIN_INCOMPLETE };

static inline const char *
origin_name(enum origin origin)
{
	return origin == ORIGIN_IGP ? "IGP" :
	    origin == ORIGIN_EGP    ? "EGP" :
				      "incomplete";
}
