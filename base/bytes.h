/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The bytes of tokens and seals. */
#ifndef EM_BASE_BYTES_H
#define EM_BASE_BYTES_H

#include "buf.h"

/* As two hex digits each. */
void em_bytes_write(const uint8_t *bytes, size_t count, em_buf_t *out);
bool em_bytes_take(em_span_t *text, uint8_t *bytes, size_t count);
/* In a time that does not depend on where they differ. */
bool em_bytes_equal(const uint8_t *a, const uint8_t *b, size_t count);

#endif
