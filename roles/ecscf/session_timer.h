/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Session timers at a proxy (RFC 4028 section 8), short of the 422.
 *
 * Not the sst module: it names a caller without timers as the refresher, which
 * makes a live call expire, never adds "Require: timer", and leaves the 2xx of
 * a refresh without its Session-Expires. */
#ifndef EM_ECSCF_SESSION_TIMER_H
#define EM_ECSCF_SESSION_TIMER_H

#include "../../glue/message.h"

/* Edits an INVITE or UPDATE, or its 2xx. For the 2xx it returns the seconds
 * until the session expires. */
int em_ecscf_edit_session_timer(sip_msg_t *msg);

#endif
