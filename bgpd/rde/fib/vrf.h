/*
 * This feed imports BGP/MPLS VPN routes into VRFs by route target, and sends
 * them to the parent for the kernel routing table of each `vpn`.
 */
#pragma once

/*
 * Applies a new configuration. Each VPN that has a kernel table gets its feeds,
 * the routes of other tables are withdrawn, and every VPN route is looked at
 * again.
 */
void vrf_feed_configure(void);
