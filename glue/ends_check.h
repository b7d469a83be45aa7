/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Lets a request within a dialog go to that dialog's other end, and nowhere
 * else.
 */
#ifndef EM_GLUE_ENDS_CHECK_H
#define EM_GLUE_ENDS_CHECK_H

#include "message.h"

enum
{
	EM_WRONG_HOP = -26,
	EM_DIALOG_ENDED = -27
};

/* EM_MISSING without a true token. is_pinned: the next hop is known to be the
 * other end, whatever its Contact says. */
int em_ends_check(sip_msg_t *request, bool is_pinned);

/* The script function */
int em_emergency_check_dialog(sip_msg_t *request);

#endif
