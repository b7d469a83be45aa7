/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "notifier_pass.h"

#include "../../glue/subscription.h"
#include "../../sip/header.h"
#include "../../sip/uri.h"
#include "../../tables/keys.h"

typedef struct
{
	const em_target_t *items[EM_MAX_TARGETS];
	size_t count;
	size_t text_size;
} psaps_t;

static em_span_t copied(em_buf_t *texts, em_span_t text)
{
	size_t start = texts->len;

	em_buf_add(texts, text);
	return em_span_skip(em_buf_span(texts), start);
}

/* *texts is left with room for the URIs. */
static em_pass_t *new_pass(
		const em_span_t ids[3], const psaps_t *psaps, em_buf_t *texts)
{
	size_t count = psaps->count ? psaps->count : 1;
	size_t text_size =
			psaps->text_size + ids[0].len + ids[1].len + ids[2].len + 1;
	em_pass_t *pass = NULL;

	if(em_dialog_info_can_hold(ids[0]) && em_dialog_info_can_hold(ids[1]))
		pass = em_subscription_new(
				sizeof(*pass) + count * sizeof(*pass->attempts) + text_size);
	if(!pass)
		return NULL;
	*texts = em_buf_fixed((char *)(pass->attempts + count), text_size);
	pass->count = count;
	pass->call_id = copied(texts, ids[0]);
	pass->caller_tag = copied(texts, ids[1]);
	pass->psap_tag = copied(texts, ids[2]);
	return pass;
}

/* The first PSAP takes over the dialog that stood for the call at the LRF. */
static psaps_t psaps_of(const em_call_t *call)
{
	psaps_t psaps = {.count = 0};

	for(size_t i = 0; i < call->attempts; i++) {
		if(em_target_is_detour(&call->targets[i]))
			continue;
		psaps.items[psaps.count++] = &call->targets[i];
		psaps.text_size += call->targets[i].uri.len;
	}
	return psaps;
}

/* From a list with a gap, the LRF would free a key that is in use. */
static bool can_name_all(const psaps_t *psaps, const em_target_t *last)
{
	for(size_t i = 0; i < psaps->count; i++)
		if(!em_dialog_info_can_hold(psaps->items[i]->uri))
			return false;
	return last && !em_target_is_detour(last);
}

/* An LRF that has restarted learns from this which keys are in use. */
static uint64_t key_of(const em_target_t *target)
{
	em_address_t address;
	uint64_t key;

	return em_address_parse(
				   em_header_value(target->embedded, "P-Asserted-Identity"),
				   &address)
						   && em_span_take(&address.uri, "tel:")
						   && em_key_parse(address.uri, &key)
				   ? key
				   : 0;
}

static void write_spare_keys(const em_call_t *call, em_buf_t *out)
{
	for(size_t i = call->attempts; i < call->target_count; i++) {
		uint64_t key = key_of(&call->targets[i]);

		if(key)
			em_buf_printf(out, "%s+%llu", out->len ? " " : "",
					(unsigned long long)key);
	}
}

static em_dialog_phase_t phase_after(int status)
{
	if(!status)
		return EM_DIALOG_TRYING;
	return status < 300 ? EM_DIALOG_CONFIRMED : EM_DIALOG_TERMINATED;
}

em_pass_t *em_pass_of_call(const em_call_t *call, const em_target_t *last,
		int status, em_span_t psap_tag)
{
	const em_span_t ids[] = {call->call_id, call->caller_tag, psap_tag};
	psaps_t psaps = psaps_of(call);
	bool is_named = can_name_all(&psaps, last);
	char storage[EM_MAX_TARGETS * sizeof("+123456789012345 ")];
	em_buf_t spare = em_buf_fixed(storage, sizeof(storage));
	em_buf_t texts;
	em_pass_t *pass;

	if(!status)
		write_spare_keys(call, &spare);
	psaps.text_size += spare.len;
	pass = new_pass(ids, &psaps, &texts);
	if(!pass)
		return NULL;
	pass->spare_keys = copied(&texts, em_buf_span(&spare));
	pass->call = status ? NULL : call;
	pass->status = status;
	pass->phase = phase_after(status);
	for(size_t i = 0; i < psaps.count; i++) {
		pass->attempts[i].status = psaps.items[i]->status;
		pass->attempts[i].key = key_of(psaps.items[i]);
		if(is_named)
			pass->attempts[i].psap = copied(&texts, psaps.items[i]->uri);
		if(psaps.items[i] == last)
			pass->answerer = i;
	}
	return pass;
}

em_pass_t *em_pass_of_bye(sip_msg_t *bye)
{
	const em_span_t ids[] = {em_call_id(bye), em_from_tag(bye), em_to_tag(bye)};
	em_buf_t texts;
	em_pass_t *pass = new_pass(ids, &(psaps_t){.count = 0}, &texts);

	if(!pass)
		return NULL;
	pass->status = 200;
	pass->phase = EM_DIALOG_TERMINATED;
	pass->end = "local-bye";
	pass->is_bye_only = true;
	return pass;
}

/* A PSAP that was passed over for its silence may yet answer. */
static void describe_unanswered(
		const em_pass_t *pass, int status, em_dialog_info_t *dialog)
{
	bool has_refused = status >= 300 && status != 408 && status != 487;

	if(!has_refused && !pass->status)
		return;
	dialog->phase = EM_DIALOG_TERMINATED;
	if(has_refused) {
		dialog->event = EM_SPAN("rejected");
		dialog->code = status;
	} else if(pass->status < 300 || pass->status == 487) {
		dialog->event = EM_SPAN("cancelled");
	} else {
		dialog->event = EM_SPAN("timeout");
	}
}

static em_dialog_info_t describe(const em_pass_t *pass, size_t attempt)
{
	em_dialog_info_t dialog = {.call_id = pass->call_id,
			.caller_tag = pass->caller_tag,
			.callee = pass->attempts[attempt].psap,
			.may_be_reversed = pass->is_bye_only};

	if(pass->status / 100 != 2 || attempt != pass->answerer) {
		describe_unanswered(pass, pass->attempts[attempt].status, &dialog);
		return dialog;
	}
	dialog.phase = pass->phase;
	dialog.event = em_span_z(pass->end);
	if(em_dialog_info_can_hold(pass->psap_tag))
		dialog.callee_tag = pass->psap_tag;
	return dialog;
}

void em_pass_write(const em_pass_t *pass, em_buf_t *out)
{
	for(size_t i = 0; i < pass->count; i++) {
		char storage[48];
		char key[32];
		em_buf_t id = em_buf_fixed(storage, sizeof(storage));
		em_dialog_info_t dialog = describe(pass, i);

		em_buf_printf(&id, EM_ATTEMPT_ID "%llx-%zu",
				(unsigned long long)pass->id, i + 1);
		dialog.id = em_buf_span(&id);
		if(i + 1 == pass->count)
			dialog.spare_keys = pass->spare_keys;
		(void)snprintf(key, sizeof(key), "tel:+%llu",
				(unsigned long long)pass->attempts[i].key);
		if(pass->attempts[i].key)
			dialog.caller = em_span_z(key);
		em_dialog_info_write_dialog(out, &dialog);
	}
}
