/* SPDX-License-Identifier: GPL-2.0-or-later */
/* LoST and HELD answers to test with, and in words. */
#ifndef EM_TEST_LOOKUPS_H
#define EM_TEST_LOOKUPS_H

#include "../../../location/lost.h"

#define RESPONSE(content) \
	"<findServiceResponse>" content "</findServiceResponse>"
#define URI(text) "<uri>" text "</uri>"
#define SERVICE(urn) "<service>" urn "</service>"
#define WARNING(name) "<warnings><" name "/></warnings>"

/* "uri=sip:a@example.com;service=urn:service:sos;name=A;warning=w",
 * "redirect=east.example", or a cause in brackets. */
void em_describe_lost(em_span_t document, em_buf_t *words);
/* From "lat lon", or from "country=DE;A1=Bavaria". */
em_lost_query_t em_query_for(const char *service, em_span_t place);

#endif
