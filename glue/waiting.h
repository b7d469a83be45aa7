/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Lets a request wait for something, while its worker goes on. */
#ifndef EM_GLUE_WAITING_H
#define EM_GLUE_WAITING_H

#include "kamailio.h"

typedef struct
{
	/* Asked on each tick, in the timer process, with a copy of `subject`. */
	bool (*is_over)(const void *subject);
	em_span_t subject; /* any object's bytes */
	int within_ms;     /* is_over() will be true by then */
	const char *event; /* the argument of a KEMI function */
} em_wait_t;

/* EM_YES if the request is suspended, to go on in that route; otherwise as
 * em_transaction_suspend(). */
em_result_t em_wait(sip_msg_t *request, const em_wait_t *wait, em_span_t route);

#endif
