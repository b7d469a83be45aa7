/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Emergency service URNs (RFC 5031) and dialled numbers (24.229 5.1.2A.1.3).
 * Nothing here allocates. */
#ifndef EM_SIP_SERVICE_H
#define EM_SIP_SERVICE_H

#include "number.h"

#define EM_SOS "urn:service:sos"
#define EM_TEST_SOS "urn:service:test.sos"

/* Canonical form: lower case, EM_SOS and then any sub-services. */
typedef struct
{
	char urn[160];
} em_service_t;

/* True for a sos URN, in any spelling met in the field. Sub-services that are
 * malformed or do not fit are dropped, never the call. */
bool em_service_parse(em_span_t uri, em_service_t *service);
/* The same for urn:service:test.sos (RFC 6881 15); gives the service tested. */
bool em_test_service_parse(em_span_t uri, em_service_t *service);
/* sos.fire.x -> sos.fire -> sos. False, changing nothing, at sos. */
bool em_service_to_parent(em_service_t *service);
/* Whether offered is the wanted service or one of its parents. */
bool em_service_covers(const em_service_t *offered, const em_service_t *wanted);

/* The number that a tel, sip or sips URI dials. */
bool em_number_from_uri(em_span_t uri, em_number_t *number);

#endif
