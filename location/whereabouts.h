/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Everything a request says of where the caller is (24.229 5.11.2 step 5). */
#ifndef EM_LOCATION_WHEREABOUTS_H
#define EM_LOCATION_WHEREABOUTS_H

#include "../sip/access.h"
#include "../sip/header.h"
#include "location.h"

#define EM_MAX_ACCESSES 6

/* Geolocation-Routing (RFC 6442 4.2), else the older routing-allowed. */
typedef enum
{
	EM_CONSENT_ABSENT,
	EM_CONSENT_YES,
	EM_CONSENT_NO /* or a value that is not known */
} em_consent_t;

/* Flat; all zeros means that nothing is known. */
typedef struct
{
	em_location_t location; /* through Geolocation */
	bool has_reference;     /* an http or https Geolocation */
	em_consent_t consent;
	/* P-Access-Network-Info entries that have an identifier. */
	em_access_t accesses[EM_MAX_ACCESSES];
	size_t access_count;
	em_access_t last_cell; /* Cellular-Network-Info */
	/* What was sent but could not be used, and why. Names no place. */
	char problem[192];
} em_whereabouts_t;

/* Cannot fail: what is unreadable is left out and named in problem. */
void em_whereabouts_read(const em_message_t *request, em_whereabouts_t *where);

static inline bool em_whereabouts_are_unknown(const em_whereabouts_t *where)
{
	return !em_location_is_known(&where->location) && !where->has_reference
		   && !where->access_count
		   && where->last_cell.kind == EM_ACCESS_UNKNOWN;
}

/* The http and https Geolocation values, in order. Returns their count. */
size_t em_location_references(
		em_span_t headers, em_span_t *urls, size_t max_urls);

#endif
