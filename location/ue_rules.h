/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What 24.229 5.1.6.8 requires of a handset's emergency request. */
#ifndef EM_LOCATION_UE_RULES_H
#define EM_LOCATION_UE_RULES_H

#include "whereabouts.h"

typedef enum
{
	EM_UE_UNREGISTERED, /* 5.1.6.8.2 */
	EM_UE_REGISTERED    /* 5.1.6.8.3 and 5.1.6.8.4 */
} em_ue_state_t;

typedef struct
{
	em_span_t ruri; /* as it was sent */
	em_message_t message;
	const em_whereabouts_t *where;
	em_ue_state_t state;
} em_ue_request_t;

/* Room for the names of all the rules. */
#define EM_UE_FAULTS_SIZE 256

/* The state that the request's From claims. */
em_ue_state_t em_ue_claimed_state(em_span_t headers);
/* Writes the names of the rules that it breaks, with commas between. */
void em_ue_check(const em_ue_request_t *request, em_buf_t *faults);

#endif
