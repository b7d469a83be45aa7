/* SPDX-License-Identifier: GPL-2.0-or-later */
/* P-Charging-Vector: no input displaces or forges what the E-CSCF sets. */
#include "../../sip/charging.h"
#include "../../sip/header.h"
#include "invariants.h"

static size_t count_named(em_span_t params, const char *name)
{
	em_param_t param;
	size_t count = 0;

	while(em_param_next(&params, &param))
		count += em_span_is(param.name, name);
	return count;
}

static void check_written(em_span_t text, bool has_others)
{
	em_vector_t vector = em_vector_parse(text);
	em_buf_t again = em_buf_growing(&em_libc_alloc);

	assert(em_fuzz_is_one_line(text));
	assert(count_named(text, "icid-value") == 1);
	assert(count_named(text, "orig-ioi") == 1);
	assert(count_named(text, "term-ioi") == 0);
	assert(em_span_is(vector.orig_ioi, "own.example"));
	assert(has_others || !em_vector_has_others(&vector));
	em_vector_write(&vector, &again);
	assert(em_span_equal(em_buf_span(&again), text));
	em_buf_free(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t text = em_span((const char *)data, size);
	em_vector_t vector = em_vector_parse(text);
	em_buf_t out = em_buf_growing(&em_libc_alloc);

	assert(em_fuzz_is_within(vector.icid, text));
	assert(em_fuzz_is_within(vector.orig_ioi, text));
	assert(em_fuzz_is_within(vector.term_ioi, text));
	if(!vector.icid.len)
		vector.icid = EM_SPAN("made");
	vector.orig_ioi = EM_SPAN("own.example");
	vector.term_ioi = EM_NO_SPAN;
	em_vector_write(&vector, &out);
	check_written(em_buf_span(&out), em_vector_has_others(&vector));
	em_buf_free(&out);
	return 0;
}
