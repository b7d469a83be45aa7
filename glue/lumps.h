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
/* Moves to `out` the added headers of these names, and the lines that were
 * added in one piece with them. */
void em_lumps_take_back(
		sip_msg_t *msg, const char *const *names, em_buf_t *out);
/* The first added header of that name, or empty. */
em_span_t em_lumps_added_line(sip_msg_t *msg, const char *name);

/* Resolves what was edited after our edits. tm calls it before it sends; call
 * it for a request that will have no transaction. */
void em_lumps_settle(sip_msg_t *msg);
/* Has tm do so even if nothing was spliced. */
void em_lumps_settle_later(sip_msg_t *msg);

/* At start-up: what ends the settling of every message. */
typedef void em_last_edit_t(sip_msg_t *msg);
void em_lumps_set_last_edit(em_last_edit_t *edit);

#endif
