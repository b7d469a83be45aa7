/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Counts each request for a location, and logs it as one line of JSON. */
#ifndef EM_ROLES_LRF_SERVER_AUDIT_H
#define EM_ROLES_LRF_SERVER_AUDIT_H

#include "../../location/held_answer.h"
#include "records.h"

/* It has no place for the URL, which opens the location to whoever reads it. */
typedef struct
{
	const char *client; /* its IP address */
	bool is_listed;
	em_span_t method;
	const char *by;                /* "reference", "key" or "" */
	em_number_t key;               /* empty if none was read */
	const em_lrf_record_t *record; /* or NULL */
	em_held_answer_t answer;
	const char *refusal; /* NULL if a location was served */
} em_lrf_fetch_t;

/* In mod_init. */
bool em_lrf_audit_init(void);

/* Whatever tells something of a caller gets its line. Of the refusals in each
 * 10 seconds, only the first 50 do, and a last line counts the rest. Strangers
 * have 50 of their own, so that they cannot crowd out a PSAP's. */
void em_lrf_audit(const em_lrf_fetch_t *fetch);

#endif
