/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "buf.h"

#include <stdio.h>

#define FIRST_SIZE 128

em_buf_t em_buf_fixed(char *storage, size_t size)
{
	storage[0] = '\0';
	return (em_buf_t){.s = storage, .size = size};
}

em_buf_t em_buf_growing(const em_alloc_t *alloc)
{
	return (em_buf_t){.alloc = alloc};
}

void em_buf_free(em_buf_t *buf)
{
	if(!buf->alloc)
		return;
	em_free(buf->alloc, buf->s);
	*buf = em_buf_growing(buf->alloc);
}

static bool reserve(em_buf_t *buf, size_t extra)
{
	size_t size = buf->size ? buf->size * 2 : FIRST_SIZE;
	char *grown;

	if(buf->failed)
		return false;
	if(extra < buf->size - buf->len)
		return true;
	if(size <= buf->len + extra)
		size = buf->len + extra + 1;
	grown = buf->alloc ? em_resize(buf->alloc, buf->s, size) : NULL;
	if(!grown) {
		buf->failed = true;
		return false;
	}
	buf->s = grown;
	buf->size = size;
	return true;
}

void em_buf_add(em_buf_t *buf, em_span_t text)
{
	if(!reserve(buf, text.len))
		return;
	if(text.len)
		memcpy(buf->s + buf->len, text.s, text.len);
	buf->len += text.len;
	buf->s[buf->len] = '\0';
}

void em_buf_add_char(em_buf_t *buf, char c)
{
	em_buf_add(buf, em_span(&c, 1));
}

void em_buf_add_uint(em_buf_t *buf, uint64_t number)
{
	char digits[20];
	size_t start = sizeof(digits);

	do {
		digits[--start] = (char)('0' + number % 10);
		number /= 10;
	} while(number);
	em_buf_add(buf, em_span(digits + start, sizeof(digits) - start));
}

void em_buf_vprintf(em_buf_t *buf, const char *format, va_list args)
{
	va_list again;
	size_t len;

	if(!reserve(buf, 0))
		return;
	va_copy(again, args);
	len = (size_t)vsnprintf(
			buf->s + buf->len, buf->size - buf->len, format, args);
	if(len > INT32_MAX)
		buf->failed = true;
	else if(len >= buf->size - buf->len && reserve(buf, len))
		(void)vsnprintf(buf->s + buf->len, len + 1, format, again);
	va_end(again);
	if(!buf->failed)
		buf->len += len;
	buf->s[buf->len] = '\0';
}

void em_buf_printf(em_buf_t *buf, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	em_buf_vprintf(buf, format, args);
	va_end(args);
}

void em_buf_add_decimal(em_buf_t *buf, double value, int places)
{
	size_t start = buf->len;

	em_buf_printf(buf, "%.*f", places, value);
	for(size_t i = start; i < buf->len; i++)
		if(buf->s[i] == ',')
			buf->s[i] = '.';
}

void em_buf_add_unescaped(em_buf_t *buf, em_span_t text)
{
	for(size_t i = 0; i < text.len; i++) {
		uint64_t octet;

		if(text.s[i] == '%' && i + 2 < text.len
				&& em_span_to_uint(em_span(text.s + i + 1, 2), 16, &octet)) {
			em_buf_add_char(buf, (char)octet);
			i += 2;
		} else {
			em_buf_add_char(buf, text.s[i]);
		}
	}
}

static void add_without_controls(em_buf_t *buf, em_span_t text, char stand_in)
{
	size_t start = buf->len;

	em_buf_add(buf, text);
	for(size_t i = start; i < buf->len; i++)
		if((unsigned char)buf->s[i] < ' ' || buf->s[i] == '\x7f')
			buf->s[i] = stand_in;
}

void em_buf_add_printable(em_buf_t *buf, em_span_t text)
{
	add_without_controls(buf, text, '?');
}

void em_buf_add_one_line(em_buf_t *buf, em_span_t text)
{
	add_without_controls(buf, text, ' ');
}

void em_buf_add_header(em_buf_t *buf, const char *name, em_span_t value)
{
	em_buf_add_z(buf, name);
	em_buf_add_z(buf, ": ");
	em_buf_add_one_line(buf, value);
	em_buf_add_z(buf, "\r\n");
}
