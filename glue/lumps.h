/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Our edits among those of other modules. Kamailio keeps each edit as a "lump"
 * on the received text. Where two overlap it prints the new text of both, so
 * here the overlap is always resolved into one. */
#ifndef EM_GLUE_LUMPS_H
#define EM_GLUE_LUMPS_H

#include "../sip/rewrite.h"
#include "kamailio.h"

/* Whether any edit so far changes this part of the received message. */
bool em_lumps_touch(sip_msg_t *msg, em_span_t part);
/* Appends the part as it would be sent now. */
void em_lumps_render(sip_msg_t *msg, em_span_t part, em_buf_t *out);

/* Puts text, which may be empty, in place of the part and of all edits in it. A
 * part that has been deleted stays so. On success the lump owns text's storage.
 * `how` made the text, and will again if another module edits the part later.
 */
bool em_lumps_splice(
		sip_msg_t *msg, em_span_t part, em_buf_t *text, em_rewrite_t how);
/* Takes back the headers of these names that have been added. Other lines that
 * were added in one piece with them go to `kept`, to be added again. */
void em_lumps_withhold(
		sip_msg_t *msg, const char *const *names, em_buf_t *kept);

/* Resolves what was edited after our edits. tm calls it before it sends; call
 * it for a request that will have no transaction. */
void em_lumps_settle(sip_msg_t *msg);

#endif
