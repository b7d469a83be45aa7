/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Content-Transfer-Encoding (RFC 2045 6), which mail libraries bring to SIP. */
#ifndef EM_SIP_TRANSFER_H
#define EM_SIP_TRANSFER_H

#include "../base/buf.h"

/* False if the text is not base64; out then holds what preceded the fault. */
bool em_base64_decode(em_span_t text, em_buf_t *out);
/* A stray '=' stands for itself. */
void em_quoted_printable_decode(em_span_t text, em_buf_t *out);

#endif
