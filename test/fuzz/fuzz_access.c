/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Access entries, and the form that people type. */
#include "invariants.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t text = em_span((const char *)data, size);
	em_access_t access;

	if(em_access_parse(text, &access))
		em_fuzz_check_access(&access);
	else
		assert(access.kind == EM_ACCESS_UNKNOWN);
	if(em_access_from_text(text, &access))
		em_fuzz_check_access(&access);
	return 0;
}
