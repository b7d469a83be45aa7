/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "audit.h"

#include "../base/json.h"
#include "../sip/header.h"
#include "settings.h"
#include "skips.h"

/* With every string clipped, the longest line fits. */
#define MAX_STRING 512
#define MAX_LINE BUF_SIZE

static void add_member(em_buf_t *line, const char *lead, em_span_t value)
{
	value.len = value.len < MAX_STRING ? value.len : MAX_STRING;
	em_buf_add_z(line, lead);
	em_json_add_string(line, value);
}

static void add_if_any(em_buf_t *line, const char *lead, em_span_t value)
{
	if(value.len)
		add_member(line, lead, value);
}

static void add_tables(em_buf_t *line, const em_basis_t *basis)
{
	if(!basis->generation)
		return;
	em_buf_add_z(line, ",\"tables\":\"");
	for(int shift = 60; shift >= 0; shift -= 4)
		em_buf_add_char(line, "0123456789abcdef"[basis->digest >> shift & 15]);
	em_buf_add_z(line, "\",\"generation\":");
	em_buf_add_uint(line, basis->generation);
	if(strcmp(basis->origin, "data_dir") != 0)
		add_member(line, ",\"origin\":", em_span_z(basis->origin));
}

/* Those that were passed come first. */
static void add_skips(em_buf_t *line, const em_skip_t *first)
{
	if(!first || !first->is_passed)
		return;
	em_buf_add_z(line, ",\"skipped\":[");
	for(const em_skip_t *skip = first; skip && skip->is_passed;
			skip = skip->next) {
		add_member(
				line, skip == first ? "{\"psap\":" : ",{\"psap\":", skip->id);
		add_if_any(line, ",\"gateway\":", skip->gateway);
		add_member(line, ",\"why\":", em_span_z(skip->why));
		em_buf_add_char(line, '}');
	}
	em_buf_add_char(line, ']');
}

static void add_test(em_buf_t *line, const em_call_t *call)
{
	em_span_t psap = EM_NO_SPAN;

	em_buf_add_z(line, ",\"test\":true");
	em_param_find(call->test_result, "psap", &psap);
	add_if_any(line, ",\"test_for\":", psap);
}

static void add_attempts(em_buf_t *line, const em_call_t *call)
{
	em_buf_add_z(line, ",\"attempts\":[");
	for(size_t i = 0; i < call->attempts; i++) {
		const em_target_t *target = &call->targets[i];

		add_member(line, i ? ",{\"to\":" : "{\"to\":", target->id);
		add_if_any(line, ",\"gateway\":", em_target_gateway(target));
		add_member(line, ",\"hop\":", em_span_z(em_hop_name(target->hop)));
		em_buf_printf(line, ",\"status\":%d}", target->status);
	}
	em_buf_add_char(line, ']');
}

void em_audit_add_position(em_buf_t *line, const em_shape_t *shape)
{
	if(shape->kind == EM_SHAPE_NONE)
		return;
	em_buf_add_z(line, ",\"lat\":");
	em_buf_add_decimal(line, shape->centroid.lat, 6);
	em_buf_add_z(line, ",\"lon\":");
	em_buf_add_decimal(line, shape->centroid.lon, 6);
	em_buf_add_z(line, ",\"radius\":");
	em_buf_add_decimal(line, shape->radius_m, 0);
}

static void add_decision(em_buf_t *line, const em_call_t *call)
{
	const em_decision_t *decision = &call->decision;

	add_member(line, ",\"source\":",
			em_span_z(call->decided ? em_source_name(decision->source) : ""));
	add_member(line, ",\"reason\":", em_span_z(decision->reason));
	add_if_any(line, ",\"problem\":", em_span_z(call->where->problem));
	add_tables(line, &call->basis);
	add_skips(line, call->skips);
}

static void add_location(em_buf_t *line, const em_call_t *call)
{
	em_audit_add_position(line, &call->where->location.shape);
	add_if_any(line, ",\"unknown_cell\":", call->basis.unknown_cell);
	add_if_any(line, ",\"unknown_address\":", call->basis.unknown_address);
}

void em_audit(const em_call_t *call, const em_target_t *psap, int status)
{
	static char storage[MAX_LINE];
	em_buf_t line = em_buf_fixed(storage, sizeof(storage));

	if(!is_printable(L_NOTICE))
		return;
	add_member(&line, "{\"call_id\":", call->call_id);
	add_member(&line, ",\"method\":", call->method);
	add_member(&line, ",\"service\":", em_span_z(call->dialled.service.urn));
	if(call->dialled.is_test)
		add_test(&line, call);
	add_decision(&line, call);
	add_attempts(&line, call);
	add_member(&line, ",\"psap\":", psap ? psap->id : EM_NO_SPAN);
	if(psap)
		add_if_any(&line, ",\"gateway\":", em_target_gateway(psap));
	em_buf_printf(&line, ",\"status\":%d", status);
	if(em_settings.audit_identity)
		add_member(&line, ",\"caller\":", call->caller);
	if(em_settings.audit_location)
		add_location(&line, call);
	LM_NOTICE("audit: %s}\n", line.s);
}
