/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The Event header of the dialog package (RFC 4235 3.2). */
#ifndef EM_SIP_EVENT_H
#define EM_SIP_EVENT_H

#include "../base/buf.h"

/* Whether the header's value names that package. */
bool em_event_is_dialog(em_span_t value);
/* Appends a parameter's value without its quoting; nothing if it is absent. */
void em_event_read_param(em_span_t value, const char *name, em_buf_t *out);
/* For all dialogs if call_id is empty, else as 24.229 5.12.3.1 has it. */
void em_event_write(em_span_t call_id, em_span_t tag, em_buf_t *out);

#endif
