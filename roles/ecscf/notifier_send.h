/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The process that sends the NOTIFY requests (24.229 5.11.4.2). */
#ifndef EM_ROLES_ECSCF_NOTIFIER_SEND_H
#define EM_ROLES_ECSCF_NOTIFIER_SEND_H

#include "notifier_calls.h"

/* One NOTIFY is under way at a time, so that they arrive in order. */
typedef struct
{
	em_subscription_t
			subscription; /* first, so that each pointer is the other */
	em_place_t place;
	uint64_t version; /* of the next document */
	unsigned remote_cseq;
	int64_t expires_ms;
	int64_t quiet_until_ms;
	bool is_over;
} em_subscriber_t;

/* NULL unless em_notifier_start() has been called. */
extern em_agenda_t *em_subscribers;

bool em_notifier_start(void);
int em_notifier_fork(void);

#endif
