/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "record.h"

void em_record_write(em_span_t key, em_span_t fields, em_buf_t *file)
{
	em_buf_add(file, key);
	em_buf_printf(file, " %zu\n", fields.len);
	em_buf_add(file, fields);
}

bool em_record_read(em_span_t *file, em_span_t *key, em_span_t *fields)
{
	em_span_t line = em_span_cut(file, '\n');
	uint64_t length;

	*key = em_span_cut(&line, ' ');
	if(!em_span_to_uint(line, 10, &length) || length > file->len)
		return false;
	*fields = em_span(file->s, length);
	*file = em_span_skip(*file, length);
	return true;
}

time_t em_record_time(em_span_t value)
{
	uint64_t seconds;

	return em_span_to_uint(value, 10, &seconds) && seconds < INT64_MAX / 2
				   ? (time_t)seconds
				   : 0;
}
