/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The LRF's procedure, in the order of 24.229 5.12.2. */
#include "lrf.h"

#include "../../glue/attempt.h"
#include "../../glue/counters.h"
#include "../../glue/lookup/settings.h"
#include "../../glue/refusal.h"
#include "../../glue/snapshot.h"
#include "../../glue/waiting.h"
#include "../../sip/charging.h"
#include "../../sip/privacy.h"
#include "briefing.h"
#include "contacts.h"
#include "enrolment.h"
#include "pools.h"
#include "selection.h"
#include "settings.h"
#include "trust.h"

static int check_request(sip_msg_t *msg)
{
	if(!em_lrf_settings.lrf)
		return EM_OFF;
	if(!em_is_initial(msg) || msg->REQ_METHOD & (METHOD_ACK | METHOD_CANCEL))
		return EM_NO;
	return em_attempt_is_cancelled() ? EM_CANCELLED : EM_YES;
}

/* The call that lrf_select_psaps() has decided; *result says why not. */
static em_call_t *decided_call(sip_msg_t *msg, int *result)
{
	em_call_t *call = em_call_find();

	*result = check_request(msg);
	if(*result == EM_YES
			&& !(call && call->role == &em_lrf_role && call->attempts))
		*result = EM_MISSING;
	return *result == EM_YES ? call : NULL;
}

/* The same, if its Contacts may carry keys and a location. */
static em_call_t *entitled_call(sip_msg_t *msg, int *result)
{
	em_call_t *call = decided_call(msg, result);

	if(!call || (!call->dialled.is_test && em_lrf_is_from_ecscf(msg)))
		return call;
	*result = EM_NO;
	return NULL;
}

static void take_call(sip_msg_t *msg, em_call_t *call)
{
	bool is_private = em_privacy_requested(em_message_of(msg).headers);

	call->role = &em_lrf_role;
	call->session.hide_identity =
			is_private && em_lrf_settings.suppress_identity;
	call->session.hide_location =
			is_private && em_lrf_settings.suppress_location;
}

static bool is_briefed(const void *unused)
{
	(void)unused;
	return em_briefing_is_over();
}

/* Before step 4, on a node that has just started */
int em_lrf_await_keys(sip_msg_t *msg, str *route)
{
	const em_wait_t wait = {is_briefed, EM_NO_SPAN,
			em_lrf_settings.lrf_learn_within, "lrf_await_keys"};
	int result = check_request(msg);

	if(result != EM_YES)
		return result;
	if(em_briefing_is_over() || !em_lrf_is_from_ecscf(msg))
		return EM_NO;
	return em_wait(msg, &wait, em_span_of(route));
}

/* The E-CSCF's patience also runs while the request waits for the keys. */
static int time_left_ms(const sip_msg_t *request)
{
	int64_t left = em_lrf_settings.lrf_lookup_within - em_age_ms(request);

	return left > EM_LEAST_LOOKUP_MS ? (int)left : EM_LEAST_LOOKUP_MS;
}

/* Step 2, note 1: a location by reference, and a LoST server */
int em_lrf_lookup(sip_msg_t *msg, str *route)
{
	const em_asker_t asker = {take_call, time_left_ms(msg)};
	int result = em_lookup_is_on() ? check_request(msg) : EM_OFF;
	em_call_t *call;

	if(result != EM_YES)
		return result;
	call = em_call_open(msg);
	if(!call)
		return EM_NO_MEMORY;
	if(call->looked_up || call->decided || !em_lrf_is_from_ecscf(msg))
		return EM_NO;
	return em_asking_begin(msg, call, &asker, em_span_of(route));
}

/* An E-CSCF may still have its own, and would not look at them after a 300. */
static bool has_lost_its_tables(void)
{
	em_snapshot_t *snapshot = em_snapshot_hold();
	bool has_none = strcmp(snapshot->origin, "none") == 0;

	em_snapshot_release(snapshot);
	return has_none;
}

/* Steps 2 and 2A */
int em_lrf_select_psaps(sip_msg_t *msg)
{
	int result = check_request(msg);
	em_call_t *call = result == EM_YES ? em_call_open(msg) : NULL;

	if(!call)
		return result == EM_YES ? EM_NO_MEMORY : result;
	take_call(msg, call);
	if(call->decision.source != EM_SOURCE_LOST && has_lost_its_tables())
		return EM_MISSING;
	em_lrf_select(msg, call, em_lrf_is_from_ecscf(msg));
	if(!call->attempts)
		return EM_NO_MEMORY;
	return call->targets[0].is_default ? EM_YES_DEFAULT : EM_YES;
}

/* Step 3 */
int em_lrf_charging(sip_msg_t *msg)
{
	em_vector_t vector = em_vector_parse(
			em_header_value(em_message_of(msg).headers, "P-Charging-Vector"));
	em_buf_t line = em_buf_growing(&em_pkg_alloc);
	char storage[320];
	em_buf_t ioi = em_buf_fixed(storage, sizeof(storage));
	int result = check_request(msg);

	if(result != EM_YES || !vector.icid.len)
		return result == EM_YES ? EM_MISSING : result;
	em_ioi_write(em_span_z(em_lrf_settings.ioi), true, &ioi);
	vector.term_ioi = em_buf_span(&ioi);
	vector.others = EM_NO_SPAN;
	em_buf_add_z(&line, "P-Charging-Vector: ");
	em_vector_write(&vector, &line);
	em_buf_add_z(&line, "\r\n");
	if(line.failed || !em_reply_add_header(msg, em_buf_span(&line)))
		result = EM_NO_MEMORY;
	em_buf_free(&line);
	return result;
}

static bool has_pool(const em_call_t *call)
{
	em_pool_t pool = {.size = 0};

	for(size_t i = 0; i < call->target_count && !pool.size; i++)
		em_lrf_pool_of(&call->targets[i], &pool);
	return pool.size > 0;
}

static int embed_keys(em_call_t *call, const em_enrolment_t *enrolment)
{
	int result = EM_YES;

	for(size_t i = 0; i < call->target_count; i++) {
		if(enrolment->is_exhausted[i]) {
			em_lrf_report_exhausted(call, &call->targets[i]);
			result = EM_EXHAUSTED;
		} else if(enrolment->keys[i]
				  && !em_lrf_embed_key(
						  call, &call->targets[i], enrolment->keys[i])) {
			result = EM_NO_MEMORY;
		}
	}
	return result;
}

/* Step 4 */
int em_lrf_assign_keys(sip_msg_t *msg)
{
	int result;
	em_call_t *call = entitled_call(msg, &result);
	em_enrolment_t enrolment;
	em_place_t place;

	if(!call || !has_pool(call))
		return call ? EM_NO : result;
	place = em_lrf_place_of(msg, call);
	result = em_lrf_enrol(msg, call, &place, true, &enrolment)
					 ? embed_keys(call, &enrolment)
					 : EM_NO_MEMORY;
	em_buf_free(&place.document);
	return result;
}

static bool convey(sip_msg_t *msg, em_call_t *call, const em_place_t *place)
{
	em_enrolment_t enrolment;

	if(em_lrf_settings.conveyance == EM_CONVEY_REFERENCE)
		return em_lrf_enrol(msg, call, place, false, &enrolment)
			   && em_lrf_embed_reference(call, enrolment.token);
	return place->is_in_request
		   || em_lrf_embed_value(msg, call, em_buf_span(&place->document));
}

/* Step 6. It does for each PSAP what step 5 would do for all. */
int em_lrf_add_location(sip_msg_t *msg)
{
	int result = EM_OFF;
	em_call_t *call =
			em_lrf_settings.conveyance ? entitled_call(msg, &result) : NULL;
	em_place_t place;

	if(!call)
		return result;
	place = em_lrf_place_of(msg, call);
	if(!place.document.len)
		result = EM_NO;
	else if(!convey(msg, call, &place))
		result = EM_NO_MEMORY;
	em_buf_free(&place.document);
	return result;
}

/* Like the audit line, it holds no identity and no place. */
static void report(sip_msg_t *msg, const em_call_t *call)
{
	const em_target_t *first = &call->targets[0];
	bool is_stranger = !em_lrf_is_from_ecscf(msg);
	em_error_t detail;

	em_fail(&detail, "%.*s%s: %s", EM_FMT(first->id),
			is_stranger ? ", without key or location, as the sender is not in "
						  "lrf_ecscfs"
						: "",
			call->decision.reason);
	em_log_request(
			msg, is_stranger ? L_WARN : L_NOTICE, "redirected", detail.text);
	if(call->dialled.is_test)
		return;
	em_count(EM_COUNT_LRF_CALLS);
	/* The E-CSCF sees only that the LRF has decided. */
	if(call->decision.source == EM_SOURCE_DEFAULT)
		em_count_source(EM_SOURCE_DEFAULT);
	if(call->decision.left_location_unused)
		em_count(EM_COUNT_LOCATION_UNUSED);
}

/* Step 1 */
int em_lrf_redirect(sip_msg_t *msg)
{
	em_buf_t contacts = em_buf_growing(&em_pkg_alloc);
	int result;
	const em_call_t *call = decided_call(msg, &result);

	if(!call)
		return result;
	em_lrf_write_contacts(call, &contacts);
	if(contacts.failed || !em_reply_add_header(msg, em_buf_span(&contacts))
			|| em_refuse_with_text(msg, 300, "Multiple Choices", EM_NO_SPAN)
					   < 0)
		result = EM_NO_MEMORY;
	else
		report(msg, call);
	em_buf_free(&contacts);
	return result;
}
