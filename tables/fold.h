/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The form in which place names are compared. Does not allocate. */
#ifndef EM_TABLES_FOLD_H
#define EM_TABLES_FOLD_H

#include "../base/buf.h"

#define EM_MAX_NAME_BYTES 160

/* Appends the name without case, in NFKD, and with one spelling each of spaces,
 * hyphens and apostrophes. False if it is too long or not UTF-8. */
bool em_fold_name(em_span_t name, em_buf_t *out);

#endif
