/* The parent's dealings with the kernel, as one piece. */
#pragma once

#include "bgpd/config/config.h"

/* Learns the interfaces, and changes nothing in the kernel. */
void routing_open(void);

/* To follow every MSG_CONFIG_COMMIT that the RDE is sent. */
void routing_configure(const struct config *);

void routing_couple(bool);

/* Takes our routes out of the kernel. */
void routing_close(void);
