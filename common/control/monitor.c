#include "common/control/monitor.h"

struct describe_context
event_context(const struct ctl_event *e)
{
	return (struct describe_context){
		.decode_opts = { .as4 = e->as4,
		    .ebgp = e->ebgp,
		    .strict = e->strict,
		    .add_path = e->add_path,
		    .diagnostic_code = e->diagnostic_code },
		.unix_us = e->unix_us
	};
}
