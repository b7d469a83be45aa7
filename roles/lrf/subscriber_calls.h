/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Turns what the E-CSCFs say of dialogs into reports to the LRF's records.
 *
 * A call has ended only when each of its dialogs, at every E-CSCF, has been
 * reported as terminated. That a document leaves a call out proves nothing: the
 * E-CSCF may have restarted, and the call may have outlived that. */
#ifndef EM_ROLES_LRF_SUBSCRIBER_CALLS_H
#define EM_ROLES_LRF_SUBSCRIBER_CALLS_H

#include "../../location/dialog_info.h"
#include "records.h"

/* watched.ecscf has sent the document. Its other members, which may be empty,
 * stand in for what a dialog element leaves out. One caller at a time. True if
 * it names a call of which no dialog is left. */
bool em_lrf_take_dialogs(
		const em_dialog_document_t *document, const em_lrf_call_t *watched);

#endif
