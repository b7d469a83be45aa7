/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What an LRF keeps of a call, and the text in which it saves and shares that.
 */
#ifndef EM_ROUTING_ENTRY_FIELDS_H
#define EM_ROUTING_ENTRY_FIELDS_H

#include "../base/record.h"
#include "order.h"

#include <time.h>

#define EM_ENTRY_NAME_DIGITS 25
#define EM_ENTRY_SECRET_BYTES 16

/* A digest of the call, and the share of the node that made the entry: two
 * nodes that are asked at once must not overwrite each other's keys. */
typedef struct
{
	char digits[EM_ENTRY_NAME_DIGITS + 1];
} em_entry_name_t;

/* The key in one Contact. The gateways of a PSAP may have the same. */
typedef struct
{
	uint64_t key;
	em_span_t uri, psap;
} em_grant_t;

typedef struct
{
	em_entry_name_t name;
	em_span_t call_id, caller_tag, ecscf;
	em_span_t caller_seal; /* tells callers apart, even hidden ones */
	em_span_t secret;      /* follows the name in a reference */
	time_t redirected_at;
	time_t resent_at; /* to a peer that came back; else 0 */
	time_t ends_at;   /* when it ended, or else when it will be taken to have */
	bool has_ended;
	bool is_settled; /* it will keep all of its grants */
	em_grant_t grants[EM_MAX_TARGETS];
	size_t grant_count;

	bool hide_identity, hide_location;
	em_span_t callback, method;
	time_t located_at;
	em_span_t packed_document; /* em_buf_add_unescaped() unpacks it */

	em_record_t stored; /* holds the views of an entry that was read */
} em_entry_t;

/* Into an entry without grants. Its views point into the text. */
void em_entry_read(em_span_t fields, em_entry_t *entry);
void em_entry_write(const em_entry_t *entry, em_buf_t *out);
/* DMQ carries only text. */
void em_entry_pack(em_span_t document, em_buf_t *out);
/* NULL if it does not hold the key. */
const em_grant_t *em_entry_grant(const em_entry_t *entry, uint64_t key);

#endif
