/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "handset.h"

#include "../../../../core/locking.h"

#include "../../glue/call.h"
#include "../../sip/registration.h"
#include "../../sip/uri.h"
#include "address.h"
#include "record.h"
#include "settings.h"
#include "token.h"

#define MAX_KEY 512

/* The two registrations of a handset share a record, and may come at once. */
static gen_lock_t *updating;

static uint64_t now(void)
{
	return (uint64_t)time(NULL);
}

static em_span_t key_of(const em_flow_t *flow, char storage[MAX_KEY])
{
	em_buf_t key = em_buf_fixed(storage, MAX_KEY);

	em_buf_add_z(&key, "flow:");
	em_pcscf_write_flow(flow, &key);
	return em_buf_span(&key);
}

/* One user's emergency registration is not for another on the same flow. */
static bool belongs_to_other(const em_binding_t *emergency,
		const em_binding_t *normal, em_span_t request)
{
	return !em_binding_is_named(emergency, request)
		   && em_binding_is_named(normal, request)
		   && !em_identity_same(emergency->user, normal->user);
}

static void choose(
		em_ue_t *ue, em_span_t bindings, em_span_t request, bool emergency)
{
	em_binding_t other;
	bool found = em_bindings_choose(
			bindings, emergency, request, now(), &ue->binding);

	if(em_bindings_choose(bindings, !emergency, request, now(), &other)
			&& (!found
					|| (emergency
							&& belongs_to_other(
									&ue->binding, &other, request)))) {
		ue->binding = other;
		found = true;
	}
	if(found)
		ue->standing = ue->binding.emergency ? EM_EMERGENCY_REGISTERED
											 : EM_NORMALLY_REGISTERED;
}

static em_ue_t ue_on(const em_flow_t *flow, em_span_t request, bool emergency)
{
	char key[MAX_KEY];
	em_ue_t ue = {.record = em_pcscf_record_at(key_of(flow, key)),
			.nearby = em_buf_growing(&em_pkg_alloc)};

	choose(&ue, ue.record.fields, request, emergency);
	return ue;
}

/* A location makes an INVITE too large for UDP (RFC 3261 18.1.1), and TCP from
 * the same port is in the same flow set (24.229 3.1). Behind a NAT, though,
 * that port may be a neighbour's. */
em_ue_t em_pcscf_ue(const em_flow_t *flow, em_span_t request, bool emergency)
{
	em_ue_t ue = ue_on(flow, request, emergency);
	em_flow_t twin = *flow;

	if(ue.standing != EM_UNREGISTERED || flow->transport != PROTO_TCP)
		return ue;
	em_pcscf_ue_free(&ue);
	twin.transport = PROTO_UDP;
	ue = ue_on(&twin, request, emergency);
	if(ue.standing != EM_UNREGISTERED
			&& !em_flow_is_direct(flow, ue.binding.contact))
		ue.standing = EM_UNREGISTERED;
	return ue;
}

em_ue_t em_pcscf_sender(sip_msg_t *request, bool emergency)
{
	em_flow_t flow = em_pcscf_flow_of(request);
	em_span_t headers = em_message_of(request).headers;
	em_ue_t ue = em_pcscf_ue(&flow, headers, emergency);
	em_dialled_t dialled;

	/* This is proof enough to be helped, but not to be charged. */
	if(ue.standing == EM_UNREGISTERED && em_pcscf_settings.any_port
			&& em_is_initial(request)
			&& em_is_emergency_uri(em_ruri(request), &dialled)) {
		em_pcscf_address_bindings(request, &ue.nearby);
		choose(&ue, em_buf_span(&ue.nearby), headers, emergency);
	}
	return ue;
}

void em_pcscf_ue_free(em_ue_t *ue)
{
	em_record_free(&ue->record);
	em_buf_free(&ue->nearby);
}

/* No Route turns an emergency request back to a handset (5.2.10.2), unless it
 * only looks like one because of the contact's user part. */
bool em_pcscf_path_takes(const em_token_t *token, em_span_t ruri)
{
	char key[MAX_KEY];
	em_record_t record = em_pcscf_record_at(key_of(&token->flow, key));
	em_span_t rest = record.fields;
	em_binding_t binding;
	em_token_t stored;
	em_dialled_t dialled;
	bool live = false;

	while(!live && em_binding_next(&rest, &binding))
		live = binding.ends > now() && em_token_from_uri(binding.path, &stored)
			   && em_token_same_seal(token, &stored);
	if(live && em_is_emergency_uri(ruri, &dialled))
		live = em_uri_same_target(ruri, binding.contact);
	em_record_free(&record);
	return live;
}

bool em_pcscf_handsets_init(void)
{
	updating = lock_alloc();
	if(updating && lock_init(updating))
		return true;
	SHM_MEM_ERROR;
	return false;
}

static bool update_flow(em_span_t key, const em_binding_t *binding)
{
	em_record_t old = em_pcscf_record_at(key);
	em_buf_t fields = em_buf_growing(&em_pkg_alloc);
	uint64_t ends = em_bindings_update(old.fields, binding, now(), &fields);
	bool stored = em_pcscf_put_until(key, &fields, ends);

	em_buf_free(&fields);
	em_record_free(&old);
	return stored;
}

/* A handset may end its old contact after it has registered the new one, and
 * that must not end the new one too. */
static bool applies_to(em_span_t flow_key, const em_binding_t *binding)
{
	em_record_t record = em_pcscf_record_at(flow_key);
	em_span_t rest = record.fields;
	bool applies = binding->ends > now() || em_span_is(binding->contact, "*");

	for(em_binding_t held; !applies && em_binding_next(&rest, &held);)
		applies = held.emergency == binding->emergency
				  && em_uri_same_target(held.contact, binding->contact);
	em_record_free(&record);
	return applies;
}

/* Whoever gets the address that a handset has left must not get its identity
 * with it. So each device's record names the flow that it was last seen on. */
static void leave_old_flow(em_span_t flow_key, em_binding_t binding)
{
	char storage[2][MAX_KEY];
	em_buf_t key = em_buf_fixed(storage[0], MAX_KEY);
	em_buf_t fields = em_buf_fixed(storage[1], MAX_KEY);
	em_record_t last;
	em_span_t old_key;

	em_buf_printf(&key, "device:%s %.*s %.*s",
			binding.emergency ? "emergency" : "normal", EM_FMT(binding.user),
			EM_FMT(binding.device));
	if(key.failed)
		return;
	last = em_pcscf_record_at(em_buf_span(&key));
	old_key = em_header_value(last.fields, "Flow");
	if(applies_to(old_key.len ? old_key : flow_key, &binding)) {
		em_buf_add_header(&fields, "Flow", flow_key);
		em_pcscf_put_until(em_buf_span(&key), &fields, binding.ends);
		binding.ends = 0;
		if(old_key.len && !em_span_equal(old_key, flow_key))
			update_flow(old_key, &binding);
	}
	em_record_free(&last);
}

bool em_pcscf_remember(sip_msg_t *request, em_span_t fields)
{
	em_flow_t flow = em_pcscf_flow_of(request);
	char storage[MAX_KEY];
	em_span_t key = key_of(&flow, storage);
	em_binding_t binding;
	bool stored;

	em_binding_next(&fields, &binding);
	lock_get(updating);
	leave_old_flow(key, binding);
	stored = !applies_to(key, &binding) || update_flow(key, &binding);
	if(em_pcscf_settings.any_port)
		em_pcscf_address_note(request, key, &binding);
	lock_release(updating);
	return stored;
}
