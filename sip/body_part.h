/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Adds a part to a body (RFC 5621). */
#ifndef EM_SIP_BODY_PART_H
#define EM_SIP_BODY_PART_H

#include "body_edit.h"

/* part's headers end with a line end. A multipart/mixed gets it last; any other
 * body goes into a new one with it. */
void em_body_add_part(
		const em_message_t *message, const em_message_t *part, em_body_t *out);

#endif
