/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bytes.h"

void em_bytes_write(const uint8_t *bytes, size_t count, em_buf_t *out)
{
	static const char digits[] = "0123456789abcdef";

	for(size_t i = 0; i < count; i++) {
		em_buf_add_char(out, digits[bytes[i] >> 4]);
		em_buf_add_char(out, digits[bytes[i] & 0x0f]);
	}
}

bool em_bytes_take(em_span_t *text, uint8_t *bytes, size_t count)
{
	for(size_t i = 0; i < count; i++, *text = em_span_skip(*text, 2)) {
		uint64_t byte;

		if(text->len < 2 || !em_span_to_uint(em_span(text->s, 2), 16, &byte))
			return false;
		bytes[i] = (uint8_t)byte;
	}
	return true;
}

bool em_bytes_equal(const uint8_t *a, const uint8_t *b, size_t count)
{
	unsigned difference = 0;

	for(size_t i = 0; i < count; i++)
		difference |= a[i] ^ b[i];
	return difference == 0;
}
