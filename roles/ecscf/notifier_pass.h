/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One INVITE's pass through the E-CSCF, as its subscribers are told of it: a
 * dialog for each PSAP that was tried, as for the forks of RFC 4235 3.7.1. */
#ifndef EM_ROLES_ECSCF_NOTIFIER_PASS_H
#define EM_ROLES_ECSCF_NOTIFIER_PASS_H

#include "../../glue/call.h"
#include "../../location/dialog_info.h"

/* One block of shared memory, texts included. */
typedef struct em_pass
{
	struct em_pass *older, *newer, *next_in_bucket, *next_ended;
	uint64_t change; /* the number of its latest */
	uint64_t id;
	int64_t changed_ms;
	int64_t timer_due_ms; /* when to look at its session timer again */

	const em_call_t *call; /* until its final reply; never followed */
	em_span_t call_id, caller_tag, psap_tag;
	em_span_t
			spare_keys; /* of the PSAPs that are left, until the final reply */
	em_dialog_phase_t phase;
	const char *end;  /* RFC 4235's event, if it was answered and has ended */
	bool is_bye_only; /* no more of it was seen, so the tags may be reversed */
	int status;       /* of its final reply, or 0 */
	size_t answerer;  /* which attempt, if that was a 2xx */
	size_t count;     /* at least 1 */
	struct
	{
		em_span_t psap; /* empty for all, if one of them cannot be named */
		uint64_t key;   /* that the LRF gave for that PSAP, or 0 */
		int status;
	} attempts[];
} em_pass_t;

/* These give NULL if memory is short, or no document could name the call. */

/* The call as it stands. status is that of its final reply, or 0 before it. */
em_pass_t *em_pass_of_call(const em_call_t *call, const em_target_t *last,
		int status, em_span_t psap_tag);
/* A dialog of which only this BYE is known. */
em_pass_t *em_pass_of_bye(sip_msg_t *bye);

/* Appends its dialog elements. */
void em_pass_write(const em_pass_t *pass, em_buf_t *out);

#endif
