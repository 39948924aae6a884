/* Feeds each VPN's kernel table with the routes that it imports. */
#pragma once

void vrf_feed_configure(void);
