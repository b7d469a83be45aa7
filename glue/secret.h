/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The node's secret, and the seals by which it knows its own tokens again. */
#ifndef EM_GLUE_SECRET_H
#define EM_GLUE_SECRET_H

#include "../base/buf.h"

/* The parameter; else the one in state_dir, made at the first start; else one
 * that lasts until a restart or, with boot_secret, until a reboot. */
bool em_secret_init(void);
em_span_t em_secret(void);

/* Appends up to 32 bytes from the system's generator, as hex digits. */
bool em_write_random(size_t count, em_buf_t *text);

/* Up to 16 bytes that only a holder of the key can make of these three. */
void em_seal(em_span_t key, em_span_t text, em_span_t scope, em_span_t tag,
		uint8_t *seal, size_t size);

#endif
