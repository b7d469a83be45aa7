/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A record is a block of headers under a key. */
#ifndef EM_BASE_RECORD_H
#define EM_BASE_RECORD_H

#include "buf.h"

#include <time.h>

typedef struct
{
	em_span_t fields;
	void *cell; /* holds the fields */
} em_record_t;

/* In a file, each has a line with its key and length, and then its fields. */
void em_record_write(em_span_t key, em_span_t fields, em_buf_t *file);
/* Takes the next one off the file. False if that is damaged or cut short. */
bool em_record_read(em_span_t *file, em_span_t *key, em_span_t *fields);
/* A field that holds seconds since 1970; 0 if it cannot be read. */
time_t em_record_time(em_span_t value);

#endif
