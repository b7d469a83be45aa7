/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Telephone numbers as they are dialled (RFC 3966, RFC 4967). */
#ifndef EM_SIP_NUMBER_H
#define EM_SIP_NUMBER_H

#include "../base/span.h"

/* Digits, '*', '#' and a leading '+'; leading zeros count. */
typedef struct
{
	char digits[32];
} em_number_t;

/* Unescapes and drops visual separators. False if it is not a number. */
bool em_number_parse(em_span_t text, em_number_t *number);
/* The same, untrimmed. In a dial string, E and F stand for '*' and '#'. */
bool em_number_read(em_span_t text, bool dial_string, em_number_t *number);
/* 112 or 911, which are emergency numbers everywhere (22.101 10.1.1). */
bool em_number_is_universal(const em_number_t *number);

#endif
