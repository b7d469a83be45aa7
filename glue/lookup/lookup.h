/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Suspends a transaction for a lookup, and resumes it.
 *
 *   SIP worker --pipe--> HTTP process --pipe--> resuming processes
 *
 * The resumed route relays, and may wait for the DNS or a database as any route
 * may. It therefore runs apart from the one process that drives all HTTP. */
#ifndef EM_GLUE_LOOKUP_LOOKUP_H
#define EM_GLUE_LOOKUP_LOOKUP_H

#include "../call.h"
#include "client.h"

/* Runs with the transaction held, just before the resumed route. lookup is NULL
 * if tm gave up waiting, and the failure route is about to run instead. */
typedef void em_resume_t(
		sip_msg_t *request, em_call_t *call, const em_lookup_t *lookup);

/* From mod_init, and from child_init for PROC_MAIN. Unless a server is set,
 * they start nothing. */
int em_lookup_init(em_resume_t *callback);
int em_lookup_fork(void);
/* The calls of this one role get another callback. */
void em_lookup_divert(const em_role_t *role, em_resume_t *callback);

typedef struct
{
	const em_whereabouts_t *where;
	em_span_t held_url;
	int within_ms; /* unless 0, a limit on all of it; more than 200 */
} em_question_t;

/* Needs a transaction. After EM_YES the call may be resumed at any moment, and
 * must be left alone. Otherwise EM_BUSY, EM_NO_MEMORY or EM_CANCELLED. */
em_result_t em_lookup_suspend(sip_msg_t *request, em_call_t *call,
		const em_question_t *question, em_span_t route);

#endif
