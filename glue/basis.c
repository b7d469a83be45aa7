/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "basis.h"

#include "../routing/sources.h"
#include "settings.h"

#define MAX_TEXT 512 /* the audit line cuts no string of this length */

typedef struct
{
	const em_tables_t *tables;
	em_occasion_t occasion;
} inquiry_t;

void em_basis_note(em_call_t *call, const em_snapshot_t *snapshot)
{
	call->basis.digest = em_tables_counts(snapshot->tables).digest;
	call->basis.generation = snapshot->generation;
	call->basis.origin = snapshot->origin;
}

static bool gives_psap(inquiry_t inquiry, const em_whereabouts_t *where)
{
	const em_policy_t policy = em_policy_default();
	em_decision_t decision;

	em_decide(inquiry.tables, &policy, inquiry.occasion.service, where,
			inquiry.occasion.now, &decision);
	return decision.psap != NULL;
}

static bool is_unknown(inquiry_t inquiry, const em_access_t *access)
{
	em_whereabouts_t alone = {.access_count = 1, .accesses = {*access}};
	em_point_t position;

	return (em_access_is_cellular(access->kind) || access->id[0])
		   && !em_access_position(inquiry.tables, access, &position)
		   && !gives_psap(inquiry, &alone);
}

/* What the network says goes before what the handset says. */
static const em_access_t *unknown_access(
		inquiry_t inquiry, const em_whereabouts_t *where)
{
	const em_access_t *found = NULL;

	for(size_t i = 0; i < where->access_count; i++) {
		const em_access_t *access = &where->accesses[i];

		if((!found || access->network_provided > found->network_provided)
				&& is_unknown(inquiry, access))
			found = access;
	}
	if(!found && is_unknown(inquiry, &where->last_cell))
		found = &where->last_cell;
	return found;
}

/* The syntax has no escapes. A field that does not fit is left out whole. */
static void add_field(em_buf_t *out, const char *name, em_span_t value)
{
	if(!value.len || out->len + strlen(name) + value.len + 2 >= out->size)
		return;
	em_buf_printf(out, "%s%s=", out->len ? ";" : "", name);
	for(size_t i = 0; i < value.len; i++)
		em_buf_add_char(
				out, (char)(strchr(";\"<>", value.s[i]) ? ' ' : value.s[i]));
}

static void write_address(const em_civic_t *civic, em_buf_t *out)
{
	for(em_civic_field_t field = 0; field < EM_CIVIC_FIELDS; field++)
		if(field != EM_CIVIC_NAM || em_settings.audit_identity)
			add_field(out, em_civic_name(field), em_civic_get(civic, field));
}

static void note_cell(em_call_t *call, inquiry_t inquiry)
{
	const em_access_t *access = unknown_access(inquiry, call->where);
	char storage[MAX_TEXT];
	em_buf_t text = em_buf_fixed(storage, sizeof(storage));

	if(!access)
		return;
	em_access_format(access, &text);
	call->basis.unknown_cell = em_buf_span(&text);
	em_call_keep(call, &call->basis.unknown_cell);
}

static void note_address(em_call_t *call, inquiry_t inquiry)
{
	const em_whereabouts_t alone = {.consent = EM_CONSENT_YES,
			.location.civic = call->where->location.civic};
	char storage[MAX_TEXT];
	em_buf_t text = em_buf_fixed(storage, sizeof(storage));

	if(!alone.location.civic.used || gives_psap(inquiry, &alone))
		return;
	write_address(&alone.location.civic, &text);
	call->basis.unknown_address = em_buf_span(&text);
	em_call_keep(call, &call->basis.unknown_address);
}

void em_basis_note_unknown(
		em_call_t *call, const em_tables_t *tables, time_t now)
{
	const inquiry_t inquiry = {tables, {&call->dialled.service, now}};

	if(!em_settings.audit_location)
		return;
	note_cell(call, inquiry);
	note_address(call, inquiry);
}
