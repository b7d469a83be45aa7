/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes the entry of a call that the LRF redirects, or renews it. */
#ifndef EM_ROLES_LRF_ENROLMENT_H
#define EM_ROLES_LRF_ENROLMENT_H

#include "../../glue/call.h"
#include "entry.h"
#include "place.h"

typedef struct
{
	/* For each of the call's targets: 0 if it got none. */
	uint64_t keys[EM_MAX_TARGETS];
	bool is_exhausted[EM_MAX_TARGETS];
	char token[EM_ENTRY_NAME_DIGITS + 2 * EM_ENTRY_SECRET_BYTES + 1];
} em_enrolment_t;

/* A call that comes again keeps its token and its keys. False, after logging
 * why, if it has no entry and so must get neither. */
bool em_lrf_enrol(sip_msg_t *request, const em_call_t *call,
		const em_place_t *place, bool with_keys, em_enrolment_t *result);

#endif
