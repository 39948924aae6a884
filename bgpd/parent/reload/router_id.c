#include "common/log.h"
#include "common/text.h"
#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/reload/router_id.h"

static uint32_t picked;

bool
router_id_assign(struct global_conf *global, bool will_commit)
{
	if (global->router_id != 0)
		return true;
	global->router_id = picked != 0 ? picked : interface_highest_ipv4();
	if (global->router_id != 0 && picked == 0 && will_commit) {
		picked = global->router_id;
		log_info("using router-id %s", BGPID_TEXT(picked));
	}
	return global->router_id != 0;
}

uint32_t
router_id_picked(void)
{
	return picked;
}

void
router_id_restore(uint32_t router_id)
{
	picked = router_id;
}
