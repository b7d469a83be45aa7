/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An append buffer that is checked once, after the last append. */
#ifndef EM_BASE_BUF_H
#define EM_BASE_BUF_H

#include "alloc.h"
#include "span.h"

#include <stdarg.h>

typedef struct
{
	char *s; /* NUL-terminated once it has storage */
	size_t len;
	size_t size;
	const em_alloc_t *alloc; /* NULL: fixed storage */
	bool failed;             /* an append did not fit; later ones are ignored */
} em_buf_t;

/* Over storage that the caller owns; one byte of it is for the NUL. */
em_buf_t em_buf_fixed(char *storage, size_t size);
/* Allocates nothing until the first append. */
em_buf_t em_buf_growing(const em_alloc_t *alloc);
void em_buf_free(em_buf_t *buf);

void em_buf_add(em_buf_t *buf, em_span_t text);
void em_buf_add_char(em_buf_t *buf, char c);
/* For what every call writes: printf() costs as much as a decision. */
void em_buf_add_uint(em_buf_t *buf, uint64_t number);
void em_buf_printf(em_buf_t *buf, const char *format, ...)
		__attribute__((format(printf, 2, 3)));
void em_buf_vprintf(em_buf_t *buf, const char *format, va_list args)
		__attribute__((format(printf, 2, 0)));
/* As "%.*f", with a point whatever the locale. */
void em_buf_add_decimal(em_buf_t *buf, double value, int places);
/* Decodes %XX; a stray % stands for itself. */
void em_buf_add_unescaped(em_buf_t *buf, em_span_t text);
/* For log lines and reasons: control characters become '?'. */
void em_buf_add_printable(em_buf_t *buf, em_span_t text);
/* For header values: control characters become spaces, so folds are undone
 * and no text can start a header of its own. */
void em_buf_add_one_line(em_buf_t *buf, em_span_t text);
/* "name: value" and CRLF, the value on one line. */
void em_buf_add_header(em_buf_t *buf, const char *name, em_span_t value);

static inline void em_buf_add_z(em_buf_t *buf, const char *text)
{
	em_buf_add(buf, em_span_z(text));
}

static inline em_span_t em_buf_span(const em_buf_t *buf)
{
	return em_span(buf->s, buf->len);
}

#endif
