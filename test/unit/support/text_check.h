/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Table tests that compare a result, put into words, with the words expected.
 */
#ifndef EM_TEST_TEXT_CHECK_H
#define EM_TEST_TEXT_CHECK_H

#include "../../../base/buf.h"

#include <setjmp.h>

#include <cmocka.h>

typedef struct
{
	em_span_t input; /* may hold NULs */
	const char *expected;
} em_text_case_t;

#define EM_CASE(input, expected)                \
	{                                           \
		{"" input, sizeof(input) - 1}, expected \
	}

typedef void em_describe_t(em_span_t input, em_buf_t *words);

/* Whether the words are as expected; says so if not. The input is copied to a
 * block of its exact size, so that ASan sees any read beyond it. */
bool em_text_matches(
		em_describe_t *describe, em_span_t input, const char *expected);
/* Runs every case, then fails the test if any did not match. */
void em_check_cases(
		em_describe_t *describe, const em_text_case_t *cases, size_t count);

#define EM_CHECK_CASES(describe, cases) \
	em_check_cases(describe, cases, EM_COUNT(cases))

/* Checks what has been built up in *input, and frees it. */
void em_check_built(
		em_describe_t *describe, em_buf_t *input, const char *expected);
void em_add_repeated(em_buf_t *buf, const char *text, size_t times);

#endif
