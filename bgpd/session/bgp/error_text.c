#include <ctype.h>
#include <errno.h>

#include "bgpd/session/bgp/error_text.h"

/*
 * RFC 4271 gives Bad Peer AS no data. Most speakers send back the AS that they
 * refuse, so only a number other than ours can be the AS that they expect.
 */
static void
explain_bad_as(struct buf *b, struct cursor data, const struct open *ours)
{
	uint32_t as = data.left == 4 ? get32(&data) : get16(&data);

	if (cursor_done(&data) && as != 0 && as != AS_TRANS &&
	    as != open_as(ours) && as != ours->short_as)
		buf_printf(b, "they expect AS %u, we sent %u", as,
		    open_as(ours));
	else
		buf_printf(b, "they expect another AS than our %u",
		    open_as(ours));
}

static void
explain_open_error(struct buf *b, const struct notification *n,
    const struct open *ours)
{
	struct cursor data = cursor_on(n->data);

	switch (n->subcode) {
	case OPEN_BAD_VERSION:
		buf_printf(b, "they speak BGP version %u, and we only 4",
		    get16(&data));
		break;
	case OPEN_BAD_AS:
		explain_bad_as(b, data, ours);
		break;
	case OPEN_BAD_BGPID:
		buf_printf(b, "they refuse our router id %s",
		    BGPID_TEXT(ours->bgpid));
		break;
	case OPEN_BAD_PARAMETER:
		buf_printf(b, "they do not understand the %s our OPEN",
		    ours->extended ? "extended form of" : "capabilities in");
		break;
	case OPEN_BAD_HOLDTIME:
		buf_printf(b, "they refuse our hold time of %u s",
		    ours->holdtime);
		break;
	case OPEN_BAD_CAPABILITY:
		buf_printf(b, "they cannot agree with us on capabilities");
		if (data.left > 0)
			buf_printf(b, ", first on code %u", get8(&data));
		break;
	case OPEN_ROLE_MISMATCH:
		buf_printf(b, "they expect another role than our %s",
		    role_name(ours->role));
		break;
	default:
		buf_printf(b, "they refuse our OPEN");
	}
}

void
error_text_notification(struct buf *b, const struct notification *n,
    const struct open *ours)
{
	static const char *const ceases[] = {
		[CEASE_MAX_PREFIX] = "we sent more prefixes than they allow",
		[CEASE_SHUTDOWN] = "they shut the session down",
		[CEASE_DECONFIGURED] =
		    "they removed us from their configuration",
		[CEASE_RESET] = "they reset the session",
		[CEASE_REJECTED] = "they rejected the connection",
		[CEASE_CONFIG_CHANGE] = "they changed their configuration",
		[CEASE_COLLISION] = "they prefer another connection with us",
		[CEASE_RESOURCES] = "they ran out of resources",
		[CEASE_HARD_RESET] = "they ended the session for good",
	};

	if (n->code == ERR_OPEN)
		explain_open_error(b, n, ours);
	else if (n->code == ERR_HOLD_TIMER)
		buf_printf(b, "they heard nothing from us for the hold time");
	else if (n->code == ERR_CEASE && n->subcode > 0 &&
	    n->subcode < nitems(ceases))
		buf_printf(b, "%s", ceases[n->subcode]);
	else
		buf_printf(b, "they reported: %s", NOTIFICATION_NAME(n));
}

void
error_text_conn_lost(char *text, size_t size, enum phase phase, int error)
{
	if (error == ENETUNREACH || error == EHOSTUNREACH)
		strlcpy(text, "no route to the neighbor", size);
	else if (error == EADDRNOTAVAIL)
		strlcpy(text, "our local address is not available", size);
	else if (error == ENOPROTOOPT)
		strlcpy(text, "the kernel lacks TCP MD5 or TTL security", size);
	else if (error != 0)
		strlcpy(text, strerror(error), size);
	else if (phase <= PHASE_OPENSENT)
		strlcpy(text, "they closed the connection without an OPEN",
		    size);
	else
		strlcpy(text, "they closed the connection", size);
	text[0] = (char)tolower((unsigned char)text[0]);
}
