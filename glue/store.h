/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Records that outlast a transaction. They live in one of Kamailio's hash
 * tables, so that its replication and persistence apply. A record is a block
 * of headers: em_buf_add_header() writes it, em_header_value() reads it. */
#ifndef EM_GLUE_STORE_H
#define EM_GLUE_STORE_H

#include "../base/record.h"

/* After every module's mod_init. Without the table, nothing is stored. */
void em_store_bind(void);
bool em_store_is_ready(void);

/* Replaces any record under that key. False without a table or memory. */
bool em_store_put(em_span_t key, em_span_t fields, unsigned lifetime_s);
/* After true, the caller frees the record. */
bool em_store_get(em_span_t key, em_record_t *record);
void em_record_free(em_record_t *record);
void em_store_remove(em_span_t key);

/* Visits each record whose key has this prefix. The visitor may use the store.
 * False if some may have been left out for lack of memory. */
typedef void em_store_visit_t(em_span_t key, em_span_t fields, void *context);
bool em_store_for_each(
		const char *prefix, em_store_visit_t *visit, void *context);
/* Puts back fields that were read earlier, for the time that they have left.
 * The other nodes are not told. */
bool em_store_restore(em_span_t key, em_span_t fields);
/* em_store_put(), without telling them either. */
bool em_store_put_here(em_span_t key, em_span_t fields, unsigned lifetime_s);

#endif
