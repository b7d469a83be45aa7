/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "subscriber_calls.h"

#include "../../base/digest.h"
#include "../../glue/store.h"
#include "../../routing/order.h"
#include "../../sip/header.h"
#include "../../tables/keys.h"
#include "settings.h"

#define MAX_KEY 32
#define MAX_FIELDS 4096
#define MOST_DIALOGS 48
#define MOST_ECSCFS 4

/* What is known of one call's dialogs. It is kept in the store, as the fields
 * "Live: <id> <callee>", "From: <E-CSCF>" and "Gone: <callee>". */
typedef struct
{
	em_lrf_call_t call;
	struct
	{
		uint64_t id;     /* a digest of the E-CSCF's address and its id */
		uint64_t callee; /* of the tag, once it has answered; else 0 */
	} live[MOST_DIALOGS];
	size_t live_count;
	em_span_t ecscfs[MOST_ECSCFS]; /* those that have spoken of it */
	size_t ecscf_count;
	/* The callee of a dialog whose BYE its own E-CSCF has not seen, or 0. That
	 * one goes on reporting it as live. */
	uint64_t gone;
	bool is_in_doubt; /* a dialog found no room, so its end cannot be told */
	em_record_t record;

	/* From the document in hand */
	em_span_t psaps[EM_MAX_TARGETS];
	uint64_t keys[EM_MAX_TARGETS]; /* 0 for a PSAP that got none */
	size_t psap_count;
	em_span_t spare_keys;
	size_t confirmed;
	bool has_gap;    /* psaps may lack one that was tried */
	bool is_settled; /* answered, so nobody will try it again */
} dialogs_t;

static em_span_t key_of(const em_lrf_call_t *call, char storage[MAX_KEY])
{
	em_buf_t key = em_buf_fixed(storage, MAX_KEY);

	em_buf_add_z(&key, "dialogs:");
	em_buf_add_uint(
			&key, em_digest(em_digest(0, call->call_id), call->caller_tag));
	return em_buf_span(&key);
}

static void add_ecscf(dialogs_t *dialogs, em_span_t address)
{
	for(size_t i = 0; i < dialogs->ecscf_count; i++)
		if(em_span_equal(dialogs->ecscfs[i], address))
			return;
	if(dialogs->ecscf_count < MOST_ECSCFS)
		dialogs->ecscfs[dialogs->ecscf_count++] = address;
}

static void add_live(dialogs_t *dialogs, uint64_t id, uint64_t callee)
{
	if(dialogs->live_count == MOST_DIALOGS) {
		dialogs->is_in_doubt = true;
		return;
	}
	dialogs->live[dialogs->live_count].id = id;
	dialogs->live[dialogs->live_count++].callee = callee;
}

/* By its callee's tag too: the BYE may have passed another E-CSCF, or another
 * run of this one, which has an id of its own for the dialog. */
static void remove_live(dialogs_t *dialogs, uint64_t id, uint64_t callee)
{
	for(size_t i = dialogs->live_count; i-- > 0;) {
		bool is_own = dialogs->live[i].id == id;

		if(!is_own && !(callee && dialogs->live[i].callee == callee))
			continue;
		if(!is_own)
			dialogs->gone = callee;
		dialogs->live[i] = dialogs->live[--dialogs->live_count];
	}
}

static void load(dialogs_t *dialogs, em_span_t key)
{
	em_header_t field;
	uint64_t id;
	uint64_t callee;

	if(!em_store_get(key, &dialogs->record))
		return;
	for(em_span_t rest = dialogs->record.fields;
			em_header_next(&rest, &field);) {
		if(em_span_is(field.name, "From"))
			add_ecscf(dialogs, field.value);
		else if(em_span_is(field.name, "Gone"))
			em_span_to_uint(field.value, 16, &dialogs->gone);
		else if(em_span_is(field.name, "Doubt"))
			dialogs->is_in_doubt = true;
		else if(em_span_is(field.name, "Live")
				&& em_span_to_uint(em_span_cut(&field.value, ' '), 16, &id)
				&& em_span_to_uint(field.value, 16, &callee))
			add_live(dialogs, id, callee);
	}
}

static void save(const dialogs_t *dialogs, em_span_t key)
{
	char storage[MAX_FIELDS];
	em_buf_t fields = em_buf_fixed(storage, sizeof(storage));

	for(size_t i = 0; i < dialogs->ecscf_count; i++)
		em_buf_add_header(&fields, "From", dialogs->ecscfs[i]);
	for(size_t i = 0; i < dialogs->live_count; i++)
		em_buf_printf(&fields, "Live: %llx %llx\r\n",
				(unsigned long long)dialogs->live[i].id,
				(unsigned long long)dialogs->live[i].callee);
	if(dialogs->is_in_doubt)
		em_buf_add_z(&fields, "Doubt: 1\r\n");
	if(dialogs->gone)
		em_buf_printf(
				&fields, "Gone: %llx\r\n", (unsigned long long)dialogs->gone);
	em_store_put(key, em_buf_span(&fields),
			(unsigned)em_lrf_settings.lrf_call_lifetime);
}

/* Another make of E-CSCF may give as the identity what the caller dialled. */
static void note_psap(dialogs_t *dialogs, const em_dialog_info_t *dialog)
{
	em_span_t id = dialog->id;
	em_span_t key = dialog->caller;

	if(em_span_take(&id, EM_ATTEMPT_ID) && dialog->callee.len
			&& dialogs->psap_count < EM_MAX_TARGETS) {
		if(em_span_take(&key, "tel:"))
			em_key_parse(key, &dialogs->keys[dialogs->psap_count]);
		dialogs->psaps[dialogs->psap_count++] = dialog->callee;
	} else {
		dialogs->has_gap = true;
	}
	if(dialog->spare_keys.len)
		dialogs->spare_keys = dialog->spare_keys;
	dialogs->confirmed += dialog->phase == EM_DIALOG_CONFIRMED;
	dialogs->is_settled |= dialog->callee_tag.len > 0;
}

static void note(dialogs_t *dialogs, const em_dialog_info_t *dialog)
{
	uint64_t id = em_digest(em_digest(0, dialogs->call.ecscf), dialog->id);
	uint64_t callee =
			dialog->callee_tag.len ? em_digest(0, dialog->callee_tag) : 0;

	remove_live(
			dialogs, id, dialog->phase == EM_DIALOG_TERMINATED ? callee : 0);
	if(dialog->phase != EM_DIALOG_TERMINATED
			&& !(callee && callee == dialogs->gone))
		add_live(
				dialogs, id, dialog->phase == EM_DIALOG_CONFIRMED ? callee : 0);
	note_psap(dialogs, dialog);
}

static void report_keys(const dialogs_t *dialogs)
{
	em_span_t spare = dialogs->live_count ? dialogs->spare_keys : EM_NO_SPAN;
	uint64_t key;

	for(size_t i = 0;
			i < EM_MAX_TARGETS && em_key_parse(em_span_cut(&spare, ' '), &key);
			i++)
		em_lrf_call_holds(&dialogs->call, key, EM_NO_SPAN);
	for(size_t i = 0; i < dialogs->psap_count; i++) {
		if(dialogs->keys[i] && dialogs->live_count)
			em_lrf_call_holds(
					&dialogs->call, dialogs->keys[i], dialogs->psaps[i]);
		else if(dialogs->keys[i])
			em_lrf_key_was_used(dialogs->keys[i]);
	}
}

/* The records heed only the E-CSCF that asked last, which may not be the one
 * whose dialog was the last to end. */
static void report(const dialogs_t *dialogs)
{
	em_lrf_call_t call = dialogs->call;

	if(dialogs->is_settled && !dialogs->has_gap && dialogs->ecscf_count == 1
			&& dialogs->live_count == dialogs->confirmed
			&& !dialogs->is_in_doubt)
		em_lrf_call_went_to(&call, dialogs->psaps, dialogs->psap_count);
	if(dialogs->live_count || dialogs->is_in_doubt) {
		call.ecscf = EM_NO_SPAN;
		em_lrf_call_is_alive(&call);
		return;
	}
	for(size_t i = 0; i < dialogs->ecscf_count; i++) {
		call.ecscf = dialogs->ecscfs[i];
		em_lrf_call_has_ended(&call);
	}
}

static bool has_heard_of(em_span_t call_id, em_span_t caller_tag)
{
	em_lrf_call_t call = {call_id, caller_tag, EM_NO_SPAN};
	char storage[MAX_KEY];
	em_record_t record;

	if(!em_store_get(key_of(&call, storage), &record))
		return em_lrf_call_is_known(&call);
	em_record_free(&record);
	return true;
}

static em_dialog_info_t read_dialog(
		const em_xml_node_t *element, const em_lrf_call_t *watched)
{
	em_dialog_info_t dialog = em_dialog_info_read(element);
	em_span_t first = dialog.caller_tag;

	if(!dialog.call_id.len)
		dialog.call_id = watched->call_id;
	if(dialog.may_be_reversed && dialog.callee_tag.len
			&& !has_heard_of(dialog.call_id, first)
			&& has_heard_of(dialog.call_id, dialog.callee_tag)) {
		dialog.caller_tag = dialog.callee_tag;
		dialog.callee_tag = first;
	}
	if(!dialog.caller_tag.len)
		dialog.caller_tag = watched->caller_tag;
	return dialog;
}

/* Whether an element from `from` up to `to`, which may be NULL, is of this
 * call. With `dialogs`, notes each that is. */
static bool find_elements(const em_xml_node_t *from, const em_xml_node_t *to,
		const em_lrf_call_t *watched, const em_lrf_call_t *call,
		dialogs_t *dialogs)
{
	bool is_found = false;

	for(; from != to; from = em_xml_sibling(from)) {
		em_span_t call_id = em_xml_attribute(from, "call-id");
		em_dialog_info_t dialog;

		if(call_id.len && !em_span_equal(call_id, call->call_id))
			continue;
		dialog = read_dialog(from, watched);
		if(!em_span_equal(dialog.call_id, call->call_id)
				|| !em_span_equal(dialog.caller_tag, call->caller_tag))
			continue;
		is_found = true;
		if(dialogs)
			note(dialogs, &dialog);
	}
	return is_found;
}

static bool take_call(const em_xml_node_t *first, const em_lrf_call_t *watched,
		const em_lrf_call_t *call)
{
	char storage[MAX_KEY];
	em_span_t key = key_of(call, storage);
	dialogs_t dialogs = {.call = *call};

	load(&dialogs, key);
	add_ecscf(&dialogs, call->ecscf);
	find_elements(first, NULL, watched, call, &dialogs);
	if(dialogs.live_count || dialogs.is_in_doubt || dialogs.gone)
		save(&dialogs, key);
	else if(dialogs.record.cell)
		em_store_remove(key);
	report_keys(&dialogs);
	report(&dialogs);
	em_record_free(&dialogs.record);
	return !dialogs.live_count;
}

bool em_lrf_take_dialogs(
		const em_dialog_document_t *document, const em_lrf_call_t *watched)
{
	const em_xml_node_t *first = em_dialog_info_first(document);
	bool is_over = false;

	for(const em_xml_node_t *each = first; each; each = em_xml_sibling(each)) {
		em_dialog_info_t dialog = read_dialog(each, watched);
		em_lrf_call_t call = {
				dialog.call_id, dialog.caller_tag, watched->ecscf};

		if(call.call_id.len
				&& !find_elements(first, each, watched, &call, NULL))
			is_over |= take_call(each, watched, &call);
	}
	return is_over;
}
