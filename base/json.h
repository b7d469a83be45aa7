/* SPDX-License-Identifier: GPL-2.0-or-later */
/* JSON strings for the audit line. Not jansson's: it allocates for every
 * value, and refuses the invalid UTF-8 that a Call-ID may hold. */
#ifndef EM_BASE_JSON_H
#define EM_BASE_JSON_H

#include "buf.h"

/* Quoted and escaped. A byte that is not UTF-8 becomes '?'. */
void em_json_add_string(em_buf_t *out, em_span_t text);

#endif
