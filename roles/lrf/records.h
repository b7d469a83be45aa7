/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the LRF knows of the calls that it has redirected, its peer's included.
 * Any process may call these, and none of them waits. */
#ifndef EM_ROLES_LRF_RECORDS_H
#define EM_ROLES_LRF_RECORDS_H

#include "../../base/buf.h"

#include <time.h>

/* A reference is location_url, this, and a token of hex digits. */
#define EM_LRF_REFERENCE_PATH "/location/"

/* Privacy has been applied: what is hidden is also empty. */
typedef struct
{
	em_span_t call_id;
	em_span_t callback; /* the caller's asserted URI, a number if it has one */
	em_span_t document; /* a PIDF-LO; empty if the place is not known */
	em_span_t method;   /* as in a document that we made; else empty */
	time_t located_at;
	bool hide_identity, hide_location;
	em_span_t psap; /* the id of the PSAP that got the key; empty by token */
	bool has_ended;
	time_t expires; /* unless the call is heard of again */
	em_buf_t text;  /* holds the views above */
} em_lrf_record_t;

/* A call is found while it lasts and for key_guard after it, as a PSAP needs
 * the place most when the call has dropped. After true, free the record. */
bool em_lrf_find_by_token(em_span_t token, em_lrf_record_t *record);
/* key is a global number, such as "+15555550170"; separators do not count. */
bool em_lrf_find_by_key(em_span_t key, em_lrf_record_t *record);
void em_lrf_record_free(em_lrf_record_t *record);

typedef struct
{
	em_span_t call_id;
	em_span_t caller_tag;
	/* The E-CSCF's IP address, as ip_addr2a() writes it. A P-CSCF may take a
	 * call on to a second E-CSCF, and then the first one's word no longer
	 * counts. In a report, empty stands for whichever has the call. */
	em_span_t ecscf;
} em_lrf_call_t;

/* Each of these reports is false if there is no record of the call. */

/* It lasts for another lrf_call_lifetime, even if it was thought to be over. */
bool em_lrf_call_is_alive(const em_lrf_call_t *call);
/* It was sent to these Contacts of the 300 and will go to no other, so it must
 * have been answered or have ended. The other PSAPs' keys are free at once. */
bool em_lrf_call_went_to(
		const em_lrf_call_t *call, const em_span_t *psap_uris, size_t count);
/* Its keys rest for key_guard, and are then free. */
bool em_lrf_call_has_ended(const em_lrf_call_t *call);

/* A live call has this key. If that is news, as after a restart, the key is
 * kept from other calls, and no earlier caller is served for it. psap_uri is
 * empty for a PSAP that has not been tried. */
void em_lrf_call_holds(
		const em_lrf_call_t *call, uint64_t key, em_span_t psap_uri);
/* A call that has ended had this key, so other free ones go out first. */
void em_lrf_key_was_used(uint64_t key);

/* Visits each call that has not ended; redirected_at is its latest 300. The
 * visitor may make the reports above. */
typedef void em_lrf_visit_t(
		const em_lrf_call_t *call, time_t redirected_at, void *context);
void em_lrf_for_each_call(em_lrf_visit_t *visit, void *context);
/* Whether this call has a record, and so an end worth hearing of. */
bool em_lrf_call_is_known(const em_lrf_call_t *call);

#endif
