/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "record.h"

#include <time.h>

#define MAX_LIFETIME (366UL * 24 * 60 * 60)

em_record_t em_pcscf_record_at(em_span_t key)
{
	em_record_t record;

	return em_store_get(key, &record) ? record
									  : (em_record_t){.fields = EM_NO_SPAN};
}

bool em_pcscf_put_until(em_span_t key, const em_buf_t *fields, uint64_t ends)
{
	uint64_t start = (uint64_t)time(NULL);

	if(fields->failed)
		return false;
	if(ends > start)
		return em_store_put(key, em_buf_span(fields),
				ends - start < MAX_LIFETIME ? (unsigned)(ends - start)
											: MAX_LIFETIME);
	em_store_remove(key);
	return true;
}
