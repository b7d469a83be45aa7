/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "audit.h"

#include "../base/json.h"
#include "settings.h"

/* With every string clipped, the longest line fits. */
#define MAX_STRING 512
#define MAX_LINE BUF_SIZE

static void add_member(em_buf_t *line, const char *lead, em_span_t value)
{
	value.len = value.len < MAX_STRING ? value.len : MAX_STRING;
	em_buf_add_z(line, lead);
	em_json_add_string(line, value);
}

static void add_attempts(em_buf_t *line, const em_call_t *call)
{
	em_buf_add_z(line, ",\"attempts\":[");
	for(size_t i = 0; i < call->attempts; i++) {
		const em_target_t *target = &call->targets[i];

		add_member(line, i ? ",{\"to\":" : "{\"to\":", target->id);
		add_member(line, ",\"hop\":", em_span_z(em_hop_name(target->hop)));
		em_buf_printf(line, ",\"status\":%d}", target->status);
	}
	em_buf_add_char(line, ']');
}

static void add_position(em_buf_t *line, const em_shape_t *shape)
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

void em_audit(const em_call_t *call, const em_target_t *psap, int status)
{
	static char storage[MAX_LINE];
	em_buf_t line = em_buf_fixed(storage, sizeof(storage));
	const em_decision_t *decision = &call->decision;

	if(!is_printable(L_NOTICE))
		return;
	add_member(&line, "{\"call_id\":", call->call_id);
	add_member(&line, ",\"method\":", call->method);
	add_member(&line, ",\"service\":", em_span_z(call->dialled.service.urn));
	add_member(&line, ",\"source\":",
			em_span_z(call->decided ? em_source_name(decision->source) : ""));
	add_member(&line, ",\"reason\":", em_span_z(decision->reason));
	if(call->where.problem[0])
		add_member(&line, ",\"problem\":", em_span_z(call->where.problem));
	add_attempts(&line, call);
	add_member(&line, ",\"psap\":", psap ? psap->id : EM_NO_SPAN);
	em_buf_printf(&line, ",\"status\":%d", status);
	if(em_settings.audit_identity)
		add_member(&line, ",\"caller\":", call->caller);
	if(em_settings.audit_location)
		add_position(&line, &call->where.location.shape);
	LM_NOTICE("audit: %s}\n", line.s);
}
