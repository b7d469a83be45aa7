/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A handset's request, as "headers|body": its faults and the services tried. */
#include "../../location/ue_rules.h"
#include "../../sip/parts.h"
#include "../../sip/supplementary.h"
#include "invariants.h"

static void check_rules(const em_message_t *message, em_ue_state_t state)
{
	char storage[EM_UE_FAULTS_SIZE];
	em_buf_t faults = em_buf_fixed(storage, sizeof(storage));
	em_whereabouts_t where;

	em_whereabouts_read(message, &where);
	em_ue_check(&(em_ue_request_t){EM_SPAN("tel:112"), *message, &where, state},
			&faults);
	assert(!faults.failed && strstr(faults.s, "request-uri") == faults.s);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	em_span_t body = em_span((const char *)data, size);
	em_span_t headers = em_span_cut(&body, '|');
	em_message_t message = {headers, body};
	em_buf_t replaces = em_buf_growing(&em_libc_alloc);
	em_parts_t parts = em_parts(&message);
	em_dialog_id_t dialog;
	em_message_t part;

	while(em_parts_next(&parts, &part))
		assert(em_fuzz_is_within(part.body, body));
	check_rules(&message, em_ue_claimed_state(headers));
	assert(em_offer_of(&message) != EM_OFFER_HOLDS
			|| em_span_find(body, EM_SPAN("m=")));
	em_refers_to_conference(headers);
	if(em_dialog_id_referred(headers, &replaces, &dialog))
		assert(em_fuzz_is_within(dialog.tags[0], em_buf_span(&replaces)));
	em_buf_free(&replaces);
	return 0;
}
