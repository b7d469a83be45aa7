/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Whatever goes wrong, the result is the right place or none, with a cause. */
#include "../../location/pidf.h"
#include "support/failing_alloc.h"
#include "support/places.h"
#include "support/text_check.h"

#include <libxml/parser.h>
#include <stdio.h>
#include <unistd.h>

/* Each is misread if an attribute or some of its text is lost. */
static const em_text_case_t samples[] = {
		EM_CASE(PIDF("<gs:Circle srsName='CRS84'>" POS(
						"11.5755 48.1374") "<gs:radius "
										   "uom='km'>1.25</gs:radius></"
										   "gs:Circle>"),
				"Circle 48.1374 11.5755 r=1250"),
		EM_CASE(PIDF("<Polygon><posList>9.9 20 10 20.1 <!-- --> 10.1 20 10 "
					 "19.9</posList></Polygon>"),
				"Polygon 10 20 r=11120"),
		EM_CASE(PIDF("<Polygon>" POS("9.9 20") POS("10 20.1") POS("10.1 20")
								POS("10 19.9") "</Polygon>"),
				"Polygon 10 20 r=11120"),
		EM_CASE(PIDF(CIVIC("<A1>B&W</A1><A3>M\xFChl<![CDATA[acker]]></"
						   "A3><PC>75417</PC>")),
				"A1=B&W;A3=Mühlacker;PC=75417"),
};

static em_failing_alloc_t failing;

static void *failing_malloc(size_t size)
{
	return em_allocate(&failing.alloc, size);
}

static void *failing_realloc(void *block, size_t size)
{
	return em_resize(&failing.alloc, block, size);
}

static void failing_free(void *block)
{
	em_free(&failing.alloc, block);
}

static char *failing_strdup(const char *text)
{
	size_t size = strlen(text) + 1;
	char *copy = failing_malloc(size);

	return copy ? memcpy(copy, text, size) : NULL;
}

/* Returns whether it was the right place. */
static bool check_right_or_none(em_span_t document, const char *expected)
{
	char storage[256];
	em_buf_t words = em_buf_fixed(storage, sizeof(storage));
	em_location_t location;
	em_error_t error;

	if(em_pidf_parse(document, &location, &error) < 0) {
		assert_false(em_location_is_known(&location));
		assert_string_not_equal(error.text, "");
		return false;
	}
	em_describe_location(&location, &words);
	assert_string_equal(storage, expected);
	return true;
}

static void a_cut_document_gives_no_part_of_a_place(void **state)
{
	(void)state;
	for(size_t i = 0; i < EM_COUNT(samples); i++) {
		em_span_t whole = samples[i].input;
		const char *place_end =
				em_span_find(whole, EM_SPAN("</gp:location-info>"));

		for(size_t len = 0; len <= whole.len; len++)
			assert_int_equal(check_right_or_none(em_span(whole.s, len),
									 samples[i].expected),
					whole.s + len >= place_end);
	}
}

static void ignore(void *context, const char *format, ...)
{
	(void)context;
	(void)format;
}

static void fail_each_allocation(
		em_span_t document, const char *expected, bool stay_failed)
{
	size_t turn = 0;
	bool right;

	do {
		em_failing_alloc_init(&failing, ++turn);
		failing.stay_failed = stay_failed;
		right = check_right_or_none(document, expected);
		xmlResetLastError();
		assert_int_equal(failing.live, 0);
	} while(failing.failed);
	assert_true(right);
	assert_true(turn > 10);
}

static void survives_each_failed_allocation(void **state)
{
	xmlFreeFunc old_free;
	xmlMallocFunc old_malloc;
	xmlReallocFunc old_realloc;
	xmlStrdupFunc old_strdup;

	(void)state;
	xmlInitParser();
	xmlResetLastError();
	/* Without a parser to report to, libxml2 prints that memory is short. */
	xmlSetGenericErrorFunc(NULL, ignore);
	xmlMemGet(&old_free, &old_malloc, &old_realloc, &old_strdup);
	xmlMemSetup(failing_free, failing_malloc, failing_realloc, failing_strdup);
	for(size_t i = 0; i < 2 * EM_COUNT(samples); i++)
		fail_each_allocation(
				samples[i / 2].input, samples[i / 2].expected, i % 2);
	xmlMemSetup(old_free, old_malloc, old_realloc, old_strdup);
	xmlSetGenericErrorFunc(NULL, NULL);
}

static void recovers_when_memory_is_back(void **state)
{
	xmlError shortage = {.code = XML_ERR_NO_MEMORY};

	(void)state;
	assert_null(
			xmlReadDoc((const xmlChar *)"<", NULL, NULL, XML_PARSE_NOERROR));
	assert_int_equal(xmlCopyError(&shortage, (xmlError *)xmlGetLastError()), 0);
	assert_true(check_right_or_none(samples[0].input, samples[0].expected));
}

static void damage_each_byte(const em_text_case_t *sample, char damage)
{
	char copy[1024];

	for(size_t i = 0; i < sample->input.len; i++) {
		assert_true(em_span_copy(sample->input, copy, sizeof(copy)));
		copy[i] = damage;
		check_right_or_none(em_span(copy, sample->input.len), sample->expected);
	}
}

static void damage_is_not_printed(void **state)
{
	FILE *capture = tmpfile();
	int original = dup(STDERR_FILENO);

	(void)state;
	assert_non_null(capture);
	dup2(fileno(capture), STDERR_FILENO);
	damage_each_byte(&samples[1], '<');
	dup2(original, STDERR_FILENO);
	close(original);
	assert_int_equal(lseek(fileno(capture), 0, SEEK_END), 0);
	assert_int_equal(fclose(capture), 0);
}

static void count_report(void *count, xmlError *report)
{
	(void)report;
	++*(int *)count;
}

static void another_modules_error_handler_is_left_alone(void **state)
{
	int reports = 0;

	(void)state;
	xmlSetStructuredErrorFunc(&reports, (xmlStructuredErrorFunc)count_report);
	damage_each_byte(&samples[1], '<');
	assert_int_equal(reports, 0);
	assert_null(xmlReadDoc((const xmlChar *)"<", NULL, NULL, 0));
	assert_int_not_equal(reports, 0);
	xmlSetStructuredErrorFunc(NULL, NULL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(a_cut_document_gives_no_part_of_a_place),
			cmocka_unit_test(survives_each_failed_allocation),
			cmocka_unit_test(recovers_when_memory_is_back),
			cmocka_unit_test(damage_is_not_printed),
			cmocka_unit_test(another_modules_error_handler_is_left_alone),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
