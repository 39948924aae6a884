#include "bgpd/rde/import/reflect.h"
#include "bgpd/rde/rib/peer.h"

static uint32_t
cluster_of(const struct config *config)
{
	return config->global.cluster_id != 0 ? config->global.cluster_id :
						config->global.router_id;
}

/*
 * The attributes are added here and not when the UPDATE is encoded, because by
 * then the source peer, which has the BGP identifier, may have been freed.
 */
uint32_t
reflect_attrset(const struct config *config, uint32_t attrset)
{
	static struct buf clusters;
	uint8_t originator[4];
	struct span *part;
	struct attrset r;

	attrset_unpack(attrset, &r);
	part = r.attrs.part;
	store32(originator, peers[r.source]->session.bgpid);
	if (part[PART_ORIGINATOR_ID].len == 0)
		part[PART_ORIGINATOR_ID] = (struct span){ originator,
			sizeof(originator) };
	clusters.len = 0;
	put32(&clusters, cluster_of(config));
	put_span(&clusters, part[PART_CLUSTER_LIST]);
	part[PART_CLUSTER_LIST] = buf_span(&clusters);
	return attrset_replace(attrset, &r);
}

bool
reflect_is_loop(const struct config *config, const struct attrs *a)
{
	struct span originator = a->part[PART_ORIGINATOR_ID];
	struct cursor clusters = cursor_on(a->part[PART_CLUSTER_LIST]);

	while (config->global.reflects && clusters.left > 0)
		if (get32(&clusters) == cluster_of(config))
			return true;
	return originator.len > 0 &&
	    load32(originator.data) == config->global.router_id;
}
