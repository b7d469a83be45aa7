/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Decides when it is time for the next attempt, in place of tm's timers, which
 * can only end a branch. One that is passed over here stays open: tm goes on
 * retransmitting it, relays its 18x and its 2xx, and cancels it when another
 * answers. */
#ifndef EM_GLUE_PACER_H
#define EM_GLUE_PACER_H

#include "call.h"

/* Starts to watch the call, unless it does already. False without memory. */
bool em_pacer_watch(tm_cell_t *t, em_call_t *call);

/* Whether any branch may still answer. t may be NULL. */
bool em_pacer_has_open_branch(const tm_cell_t *t);
/* Whether a branch went over TCP for its size, and nothing has come back. */
bool em_pacer_awaits_tcp(const tm_cell_t *t, const em_call_t *call, int branch);
/* A branch whose target is yet to be asked in a plainer form, or -1. */
int em_pacer_refused_form(const tm_cell_t *t, em_call_t *call);

#endif
