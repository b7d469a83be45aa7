/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What was dialled, against numbers.csv. Nothing here allocates. */
#ifndef EM_ROUTING_DIALLED_H
#define EM_ROUTING_DIALLED_H

#include "../location/whereabouts.h"
#include "../sip/service.h"
#include "../tables/tables.h"

#include <time.h>

/* The countries whose rows apply, in order of preference, before the rows
 * without an mcc. NULL or a count of 0: not known, so every row applies, and
 * those without an mcc come first. */
typedef struct
{
	uint16_t mcc[4];
	size_t count;
} em_countries_t;

/* Those of the caller's cells; the network's word comes first. */
em_countries_t em_countries_of(const em_whereabouts_t *where);

/* The digits of +1911 and its like; the shortest real global numbers have 7. */
#define EM_MAX_PREFIXED 6

typedef struct
{
	em_service_t service;
	em_number_t number; /* empty when a URN was dialled */
	bool wants_380;     /* the row's action */
	bool is_test;       /* of that service (RFC 6881 15) */
} em_dialled_t;

/* True for a sos URN or a listed number; 112 and 911 are always listed. A '+'
 * in front of a short one does not count, nor does a country code. */
bool em_dialled_match(const em_tables_t *tables, em_span_t ruri,
		const em_countries_t *countries, em_dialled_t *dialled);
/* Its two halves, for any country. The first needs no tables, and leaves the
 * number, if there is one, for the second. */
bool em_dialled_match_urn(em_span_t ruri, em_dialled_t *dialled);
bool em_dialled_match_number(const em_tables_t *tables, em_dialled_t *dialled);
/* em_dialled_match() for any country, and for a test call too. What is an
 * emergency number anywhere is no test. preferred may be NULL. */
bool em_dialled_read(const em_tables_t *tables, em_span_t ruri,
		const em_countries_t *preferred, time_t now, em_dialled_t *dialled);

/* The first number listed for the service, else for its nearest parent.
 * Prefers accepted numbers to those marked 380. False if the file has none. */
bool em_number_for_service(const em_tables_t *tables,
		const em_service_t *service, const em_countries_t *countries,
		em_number_t *number);

/* Whether a row names exactly this service; plain sos always is listed. */
bool em_service_is_listed(
		const em_tables_t *tables, const em_service_t *service);

#endif
