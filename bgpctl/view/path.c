#include "common/text.h"
#include "common/wire/aspath.h"
#include "bgpctl/view/path.h"

static const char *const ovs_names[] = { "not-found", "valid", "invalid" };
static const char *const avs_names[] = { "unknown", "valid", "invalid" };

bool
view_path_get(struct view_state *v, struct cursor *body, struct ctl_path *p,
    struct span *diag_attr)
{
	if (!get_bytes(body, p, sizeof(*p)))
		return false;
	*diag_attr = get_span(body, p->diagnostic_len);
	if (p->family < UNICAST_FAMILIES ? !prefix_valid(&p->prefix) :
					   p->family >= FAMILY_COUNT ||
		    nlri_get_announced(&families[p->family], body, v->key) !=
			NLRI_READ)
		return false;
	return p->ovs < nitems(ovs_names) && p->avs < nitems(avs_names) &&
	    TEXT_TERMINATED(p->descr) && TEXT_TERMINATED(p->lost_at) &&
	    diag_attr->len == p->diagnostic_len &&
	    update_decode_attrs(&v->update, cursor_rest(body), true) <
	    VERDICT_WITHDRAW;
}

void
view_destination(struct record *r, const struct ctl_path *p, const uint8_t *key)
{
	if (p->family < UNICAST_FAMILIES) {
		record_string(r, "prefix", PREFIX_TEXT(&p->prefix));
		return;
	}
	key_describe(record_text(r, "prefix"), &families[p->family], key);
	record_string(r, "family", families[p->family].name);
}

void
view_payload(struct record *r, const struct ctl_path *p, const uint8_t *key)
{
	struct buf text = { 0 };

	payload_describe(&text, &families[p->family], key);
	record_nonempty(r, "payload", buf_string(&text));
	buf_free(&text);
}

static void
add_neighbor(struct view_state *v, const struct ctl_path *p)
{
	struct record *r = &v->record;
	bool local = p->neighbor.af == AF_UNSPEC;
	const char *descr = local ? "LOCAL" : p->descr;

	record_object(r, "neighbor");
	VIEW_UNTRUSTED_TEXT(r, "description", descr, strlen(descr));
	view_address(r, "remote_addr", &p->neighbor, p->prefix.af);
	record_string(r, "bgp_id", BGPID_TEXT(p->bgpid));
	if (descr[0] == '\0' || (v->numeric && !local))
		record_string(r, "name", ADDR_TEXT(&p->neighbor));
	else
		record_string(r, "name", descr);
	if (p->flags & PATH_NUMBERED)
		record_number(r, "path_id", p->path_id);
	record_close(r);
}

void
view_damping(struct record *r, const struct ctl_damping *d)
{
	if (d->flaps == 0)
		return;
	record_object(r, "damping");
	record_number(r, "flaps", d->flaps);
	record_number(r, "penalty", d->penalty);
	record_bool(r, "suppressed", d->reuse_in > 0);
	if (d->reuse_in > 0)
		view_time(r, "reuse_in", "reuse_in_sec", d->reuse_in);
	record_close(r);
}

void
view_path(struct view_state *v, const struct ctl_path *p, const struct attrs *a,
    struct span diag_attr)
{
	struct record *r = &v->record;

	record_begin(r, NULL);
	view_destination(r, p, v->key);
	view_payload(r, p, v->key);
	aspath_format(record_text(r, "aspath"), a->part[PART_AS_PATH]);
	view_address(r, "exit_nexthop", &p->nexthop, p->prefix.af);
	record_bool(r, "valid", p->flags & PATH_VALID);
	record_flag(r, "best", p->flags & PATH_BEST);
	record_flag(r, "ecmp", p->flags & PATH_MULTIPATH);
	record_flag(r, "stale", p->flags & PATH_STALE);
	if (p->flags & (PATH_FILTERED | PATH_REFUSED))
		record_bool(r, "filtered", p->flags & PATH_FILTERED);
	if (p->flags & PATH_REFUSED)
		record_string(r, "refused", p->lost_at);
	record_flag(r, "announced", p->flags & PATH_ANNOUNCED);
	record_flag(r, "aggregate", p->flags & PATH_AGGREGATE);
	record_string(r, "source",
	    p->flags & (PATH_INTERNAL | PATH_ANNOUNCED) ? "internal" :
							  "external");
	record_string(r, "ovs", ovs_names[p->ovs]);
	record_string(r, "avs", avs_names[p->avs]);
	record_string(r, "origin", origin_name(a->origin));
	record_number(r, "metric", a->med);
	record_number(r, "localpref", p->localpref);
	view_damping(r, &p->damping);
	if (!v->brief || p->damping.reuse_in > 0)
		add_neighbor(v, p);
	if (!v->brief) {
		record_number(r, "weight", p->weight);
		record_number(r, "dmetric", p->rank);
		record_nonempty(r, "lost_at", p->lost_at);
		view_address(r, "true_nexthop", &p->true_nexthop, p->prefix.af);
		view_time(r, "last_update", "last_update_sec", p->age);
		view_attributes(r, a);
		view_diag_attr(r, diag_attr);
	}
	record_close(r);
}
