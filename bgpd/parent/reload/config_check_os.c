#include "bgpd/os/kernel.h"
#include "bgpd/parent/reload/config_check_os.h"

static void
check_table(uint32_t table, const struct kernel_limits *limits, struct buf *out)
{
	if (kernel_table(table) != kernel_table(0) && table > limits->table_max)
		buf_printf(out, "rtable %u: this kernel's last table is %u\n",
		    table, limits->table_max);
}

static void
check_metrics(const struct config *conf, const struct kernel_limits *limits,
    struct buf *out)
{
	uint32_t ours = conf->global.fib_priority;

	if (limits->metric_max != 0) {
		if (ours < limits->metric_min || ours > limits->metric_max)
			buf_printf(out,
			    "fib-priority %u: this system takes %u to %u\n",
			    ours, limits->metric_min, limits->metric_max);
		return;
	}
	if (ours != DEFAULT_FIB_PRIORITY)
		buf_printf(out,
		    "fib-priority: routes have no priority on this system\n");
	VEC_FOREACH(n, &conf->networks)
		if (n->kind == NETWORK_PRIORITY)
			buf_printf(out,
			    "network priority %u: routes have no priority on this system\n",
			    n->value);
}

static void
check_protocols(const struct config *conf, struct buf *out)
{
	if (conf->global.fib_protocol != DEFAULT_FIB_PROTOCOL)
		buf_printf(out,
		    "fib-protocol: routes have no protocol on this system\n");
	VEC_FOREACH(n, &conf->networks)
		if (n->kind == NETWORK_PROTOCOL)
			buf_printf(out,
			    "network protocol %u: routes have no protocol on this system\n",
			    n->value);
}

static void
keep_label(struct named_tag *label, struct buf *out)
{
	if (!os_label_assign(label->name, &label->number))
		buf_printf(out,
		    "rtlabel \"%s\": more than %u rtlabels since the start\n",
		    label->name, (1U << LABEL_BITS) - 1);
}

bool
config_check_os(struct config *conf, struct buf *out)
{
	struct kernel_limits limits = kernel_limits();
	size_t len = out->len;

	check_table(conf->global.rtable, &limits, out);
	VEC_FOREACH(rib, &conf->ribs)
		check_table(rib->rtable, &limits, out);
	check_metrics(conf, &limits, out);
	if (!limits.has_protocols)
		check_protocols(conf, out);
	if (conf->global.multipath > limits.paths_max)
		buf_printf(out, "rde multipath %u: this kernel's limit is %u\n",
		    conf->global.multipath, limits.paths_max);
	VEC_FOREACH(vpn, &conf->vpns)
		if (vpn->fib_update && limits.vpns == VPNS_NONE)
			buf_printf(out,
			    "vpn \"%s\": this system has no MPLS, so it needs fib-update no\n",
			    vpn->name);
	VEC_FOREACH(a, &conf->actions)
		if (a->kind == ACTION_RTLABEL)
			keep_label(&a->label, out);
	VEC_FOREACH(n, &conf->networks)
		if (n->kind == NETWORK_RTLABEL)
			keep_label(&n->label, out);
	return out->len == len;
}
