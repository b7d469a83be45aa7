/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "variable.h"

#include "../../../core/pvapi.h"

#include "../sip/charging.h"
#include "call.h"
#include "events.h"
#include "targets.h"

/* Each writes its value; nothing written means $null. */
typedef void (*getter_t)(em_call_t *call, em_buf_t *out);

static void get_service(em_call_t *call, em_buf_t *out)
{
	em_buf_add_z(out, call->dialled.service.urn);
}

static void get_number(em_call_t *call, em_buf_t *out)
{
	em_buf_add_z(out, call->session.number.digits);
}

static void get_dialled(em_call_t *call, em_buf_t *out)
{
	em_buf_add_z(out, call->dialled.number.digits);
}

static void get_shape(em_call_t *call, em_buf_t *out)
{
	if(call->where->location.shape.kind != EM_SHAPE_NONE)
		em_buf_add_z(out, em_shape_name(call->where->location.shape.kind));
}

static void add_measure(
		const em_call_t *call, em_buf_t *out, double value, int places)
{
	if(call->where->location.shape.kind != EM_SHAPE_NONE)
		em_buf_add_decimal(out, value, places);
}

static void get_lat(em_call_t *call, em_buf_t *out)
{
	add_measure(call, out, call->where->location.shape.centroid.lat, 6);
}

static void get_lon(em_call_t *call, em_buf_t *out)
{
	add_measure(call, out, call->where->location.shape.centroid.lon, 6);
}

static void get_radius(em_call_t *call, em_buf_t *out)
{
	add_measure(call, out, call->where->location.shape.radius_m, 0);
}

static void get_altitude(em_call_t *call, em_buf_t *out)
{
	if(call->where->location.shape.has_altitude)
		add_measure(call, out, call->where->location.shape.altitude_m, 1);
}

/* What the network says goes before what the handset says. */
static const em_access_t *best_access(const em_call_t *call, bool cellular_only)
{
	const em_whereabouts_t *where = call->where;
	const em_access_t *best = NULL;

	for(size_t i = 0; i < where->access_count; i++) {
		const em_access_t *access = &where->accesses[i];

		if((!cellular_only || em_access_is_cellular(access->kind))
				&& (!best || access->network_provided > best->network_provided))
			best = access;
	}
	if(!best && em_access_is_cellular(where->last_cell.kind))
		best = &where->last_cell;
	return best;
}

static void get_access(em_call_t *call, em_buf_t *out)
{
	if(best_access(call, false))
		em_access_format(best_access(call, false), out);
}

static void get_cell(em_call_t *call, em_buf_t *out)
{
	if(best_access(call, true))
		em_access_format(best_access(call, true), out);
}

static void get_consent(em_call_t *call, em_buf_t *out)
{
	if(call->where->consent != EM_CONSENT_ABSENT)
		em_buf_add_z(
				out, call->where->consent == EM_CONSENT_YES ? "yes" : "no");
}

static void get_problem(em_call_t *call, em_buf_t *out)
{
	em_buf_add_z(out, call->where->problem);
}

static void get_ue_faults(em_call_t *call, em_buf_t *out)
{
	em_buf_add(out, call->ue_faults);
}

static void get_source(em_call_t *call, em_buf_t *out)
{
	if(call->decided)
		em_buf_add_z(out, em_source_name(call->decision.source));
}

static void get_reason(em_call_t *call, em_buf_t *out)
{
	em_buf_add_z(out, call->decision.reason);
}

static const em_target_t *current_psap(em_call_t *call)
{
	static const em_target_t none;
	const em_target_t *target = em_call_target(call);

	return target && em_hop_leads_to_psap(target->hop) ? target : &none;
}

static void get_psap(em_call_t *call, em_buf_t *out)
{
	em_buf_add(out, current_psap(call)->id);
}

static void get_psap_uri(em_call_t *call, em_buf_t *out)
{
	em_buf_add(out, current_psap(call)->uri);
}

static void get_psap_name(em_call_t *call, em_buf_t *out)
{
	em_buf_add(out, current_psap(call)->name);
}

static void get_psap_state(em_call_t *call, em_buf_t *out)
{
	if(current_psap(call)->health)
		em_buf_add_z(out, em_target_state(current_psap(call)));
}

static void get_hop(em_call_t *call, em_buf_t *out)
{
	if(call->attempts || call->in_dialog)
		em_buf_add_z(
				out, em_hop_name(call->in_dialog ? call->session.hop
												 : em_call_target(call)->hop));
}

static void get_attempts(em_call_t *call, em_buf_t *out)
{
	em_buf_printf(out, "%zu", call->attempts);
}

static em_vector_t saved_vector(const em_call_t *call)
{
	return em_vector_parse(call->session.charging_vector);
}

static void get_icid(em_call_t *call, em_buf_t *out)
{
	em_buf_add(out, em_span_unwrap(saved_vector(call).icid, '"', '"'));
}

static void get_orig_ioi(em_call_t *call, em_buf_t *out)
{
	em_buf_add(out, em_span_unwrap(saved_vector(call).orig_ioi, '"', '"'));
}

static void get_term_ioi(em_call_t *call, em_buf_t *out)
{
	em_buf_add(out, em_span_unwrap(call->session.term_ioi, '"', '"'));
}

static void get_vector(em_call_t *call, em_buf_t *out)
{
	em_buf_add(out, call->session.charging_vector);
}

/* The civic fields follow these, by their element names. */
static const struct
{
	const char *name;
	getter_t get;
	bool is_integer;
} keys[] = {
		{"service", get_service, false},
		{"number", get_number, false},
		{"dialled", get_dialled, false},
		{"shape", get_shape, false},
		{"lat", get_lat, false},
		{"lon", get_lon, false},
		{"radius", get_radius, true},
		{"altitude", get_altitude, false},
		{"access", get_access, false},
		{"cell", get_cell, false},
		{"consent", get_consent, false},
		{"problem", get_problem, false},
		{"ue_faults", get_ue_faults, false},
		{"source", get_source, false},
		{"reason", get_reason, false},
		{"psap", get_psap, false},
		{"psap_uri", get_psap_uri, false},
		{"psap_name", get_psap_name, false},
		{"psap_state", get_psap_state, false},
		{"hop", get_hop, false},
		{"attempts", get_attempts, true},
		{"icid", get_icid, false},
		{"orig_ioi", get_orig_ioi, false},
		{"term_ioi", get_term_ioi, false},
		{"charging_vector", get_vector, false},
};

int em_variable_parse_name(pv_spec_t *spec, str *name)
{
	em_span_t text = em_span_of(name);
	em_civic_field_t field;
	size_t key = 0;

	while(key < EM_COUNT(keys) && !em_span_is(text, keys[key].name))
		key++;
	if(key == EM_COUNT(keys)) {
		if(!em_civic_field_parse(text, &field)) {
			LM_ERR("$emergency has no key \"%.*s\"\n", EM_FMT(text));
			return -1;
		}
		key += field;
	}
	spec->pvp.pvn.type = PV_NAME_INTSTR;
	spec->pvp.pvn.u.isname.type = 0;
	spec->pvp.pvn.u.isname.name.n = (int)key;
	return 0;
}

/* In a psap-state event there is a PSAP but no call. */
static em_call_t *event_as_call(const em_health_t *psap)
{
	static em_call_t call = {.attempts = 1};

	em_call_init(&call);
	call.targets[0] = (em_target_t){
			.id = psap->id, .uri = psap->uri, .health = (em_health_t *)psap};
	return &call;
}

static em_call_t *alarm_as_call(const char *reason)
{
	static em_call_t call;

	em_call_init(&call);
	(void)snprintf(
			call.decision.reason, sizeof(call.decision.reason), "%s", reason);
	return &call;
}

static em_call_t *call_of(sip_msg_t *msg)
{
	em_dialled_t dialled;

	if(em_event_reason())
		return alarm_as_call(em_event_reason());
	if(em_event_psap())
		return event_as_call(em_event_psap());
	if(!em_call_find() && msg && em_is_initial(msg)
			&& em_is_emergency_uri(em_ruri(msg), &dialled))
		return em_call_open(msg);
	return em_call_find();
}

int em_variable_get(sip_msg_t *msg, pv_param_t *param, pv_value_t *result)
{
	size_t key = (size_t)param->pvn.u.isname.name.n;
	em_buf_t out = em_buf_fixed(pv_get_buffer(), (size_t)pv_get_buffer_size());
	em_call_t *call = call_of(msg);
	uint64_t integer;
	str text;

	if(call && key < EM_COUNT(keys))
		keys[key].get(call, &out);
	else if(call)
		em_buf_add_one_line(
				&out, em_civic_get(&call->where->location.civic,
							  (em_civic_field_t)(key - EM_COUNT(keys))));
	if(!out.len || out.failed)
		return pv_get_null(msg, param, result);
	if(key < EM_COUNT(keys) && keys[key].is_integer
			&& em_span_to_uint(em_buf_span(&out), 10, &integer)
			&& integer <= INT32_MAX)
		return pv_get_sintval(msg, param, result, (int)integer);
	text = em_str(em_buf_span(&out));
	return pv_get_strval(msg, param, result, &text);
}
