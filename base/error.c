/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "error.h"

#include "buf.h"

#include <stdio.h>

int em_fail(em_error_t *error, const char *format, ...)
{
	/* Formatted aside, so that an argument may be the previous text. */
	char raw[sizeof(error->text)];
	em_buf_t out;
	va_list args;

	va_start(args, format);
	(void)vsnprintf(raw, sizeof(raw), format, args);
	va_end(args);
	out = em_buf_fixed(error->text, sizeof(error->text));
	em_buf_add_printable(&out, em_span_z(raw));
	return -1;
}
