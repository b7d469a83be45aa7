/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A cause in words, for the caller to log or return. */
#ifndef EM_BASE_ERROR_H
#define EM_BASE_ERROR_H

typedef struct
{
	char text[512]; /* one line, no control characters */
} em_error_t;

/* Sets the text, cut short if need be, and returns -1. */
int em_fail(em_error_t *error, const char *format, ...)
		__attribute__((format(printf, 2, 3)));

#endif
