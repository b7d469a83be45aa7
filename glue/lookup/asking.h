/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a role that chooses PSAPs asks HELD and LoST, and makes of the answer.
 */
#ifndef EM_GLUE_LOOKUP_ASKING_H
#define EM_GLUE_LOOKUP_ASKING_H

#include "lookup.h"

typedef struct
{
	/* Gives the call its role, once there is a transaction. */
	void (*watch)(sip_msg_t *request, em_call_t *call);
	int within_ms; /* unless 0, the failure route takes the call after this */
} em_asker_t;

/* EM_YES if the transaction is suspended, to go on in that route. EM_MISSING if
 * there is nothing to ask; otherwise as em_lookup_suspend(). */
int em_asking_begin(sip_msg_t *request, em_call_t *call,
		const em_asker_t *asker, em_span_t route);

/* For an em_resume_t: takes over the location, and reports what has failed.
 * True if LoST has named a PSAP. */
bool em_asking_take_answer(em_call_t *call, const em_lookup_t *lookup);
/* Makes that the call's decision. target is NULL if the role cannot use it. */
void em_asking_conclude(
		em_call_t *call, const em_lookup_t *lookup, const em_target_t *target);

#endif
