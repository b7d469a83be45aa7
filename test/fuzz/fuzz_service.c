/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Service URNs and dialled numbers: what comes out is canonical. */
#include "../../sip/service.h"
#include "invariants.h"

static void check_service(em_service_t *service)
{
	em_service_t again;

	do {
		em_span_t urn = em_span_z(service->urn);

		assert(strspn(urn.s, "abcdefghijklmnopqrstuvwxyz0123456789:.-")
				== urn.len);
		assert(em_service_parse(urn, &again));
		assert(memcmp(&again, service, sizeof(again)) == 0);
	} while(em_service_to_parent(service));
	assert(strcmp(service->urn, EM_SOS) == 0);
}

static void check_number(const em_number_t *number)
{
	const char *keys = number->digits + (number->digits[0] == '+');
	em_number_t again;

	assert(keys[0] && strspn(keys, "0123456789*#") == strlen(keys));
	assert(em_number_parse(em_span_z(number->digits), &again));
	assert(strcmp(again.digits, number->digits) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t text = em_span((const char *)data, size);
	em_service_t service;
	em_number_t number;

	if(em_service_parse(text, &service))
		check_service(&service);
	if(em_number_from_uri(text, &number))
		check_number(&number);
	if(em_number_parse(text, &number))
		check_number(&number);
	return 0;
}
