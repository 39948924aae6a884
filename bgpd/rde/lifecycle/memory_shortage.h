/*
 * When memory is short, the neighbor or RPKI cache that usage.h suspects is
 * shed. The reserve reports a shortage of this process's address space. The
 * parent reports any other, and is asked each time that the tables have grown
 * by a step.
 */
#pragma once

#include "common/imsg.h"

void memory_shortage_init(void);

/* Call this after each batch of input from a consumer, as usage.h numbers it.
 */
void memory_shortage_note_input(uint32_t consumer);

/* Says whether input must wait for the parent to say how much memory is left.
 */
bool memory_shortage_pauses_input(void);

/* The handler for MSG_MEMORY_STATE. */
bool memory_shortage_on_state(struct imsg *, void *);
