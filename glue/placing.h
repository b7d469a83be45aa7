/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where a caller is by callers.csv, for a request in Kamailio. */
#ifndef EM_GLUE_PLACING_H
#define EM_GLUE_PLACING_H

#include "../routing/by_caller.h"
#include "call.h"

/* Who sent it, and from where. Empty while the tables list no callers. */
em_caller_t em_caller_of_request(sip_msg_t *request);
/* Keeps a copy as the call's own_location, unless that is set. */
void em_call_place(em_call_t *call, const em_location_t *location);
/* The same from the caller's row. True if its PSAP is still to be found. */
bool em_call_place_caller(em_call_t *call, sip_msg_t *request);

#endif
