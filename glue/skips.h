/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The PSAPs that a call went past without trying them, for its audit line. */
#ifndef EM_GLUE_SKIPS_H
#define EM_GLUE_SKIPS_H

#include "call.h"

/* In the order of the call's targets. */
typedef struct em_skip
{
	struct em_skip *next;
	em_span_t id;
	em_span_t gateway; /* empty unless the PSAP has several */
	const char *why;
	size_t rank;
	bool is_passed; /* else the call has not come that far */
} em_skip_t;

/* Notes a PSAP that the call will go past if it comes to this rank. why is a
 * literal. A PSAP is noted once, and its text is copied. */
void em_skips_add(em_call_t *call, const em_target_t *target, size_t rank,
		const char *why);
/* The call has come to this target. */
void em_skips_pass(em_call_t *call, const em_target_t *target);

/* Its URI if its PSAP has several; else empty. */
static inline em_span_t em_target_gateway(const em_target_t *target)
{
	return target->health && target->health->is_gateway ? target->health->uri
														: EM_NO_SPAN;
}

#endif
