/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "charging.h"

#include "enclosure.h"
#include "header.h"

#define TYPE_3_PREFIX "\"Type 3"

static em_span_t *field_of(em_vector_t *vector, em_span_t name)
{
	if(em_span_is(name, "icid-value"))
		return &vector->icid;
	if(em_span_is(name, "orig-ioi"))
		return &vector->orig_ioi;
	return em_span_is(name, "term-ioi") ? &vector->term_ioi : NULL;
}

em_vector_t em_vector_parse(em_span_t value)
{
	em_vector_t vector = {EM_NO_SPAN, EM_NO_SPAN, EM_NO_SPAN, value};
	em_param_t param;

	while(em_param_next(&value, &param)) {
		em_span_t *field = field_of(&vector, param.name);

		if(!field || field->len || !em_is_self_contained(param.whole))
			continue;
		em_span_cut(&param.whole, '=');
		*field = em_span_trim(param.whole);
	}
	return vector;
}

static bool next_other(em_span_t *rest, em_param_t *param)
{
	em_vector_t known;

	while(em_param_next(rest, param))
		if(!field_of(&known, param->name) && em_is_self_contained(param->whole))
			return true;
	return false;
}

bool em_vector_has_others(const em_vector_t *vector)
{
	em_span_t rest = vector->others;
	em_param_t param;

	return next_other(&rest, &param);
}

static void add_param(em_buf_t *out, const char *lead, em_span_t value)
{
	if(!value.len)
		return;
	em_buf_add_z(out, lead);
	em_buf_add_one_line(out, value);
}

void em_vector_write(const em_vector_t *vector, em_buf_t *out)
{
	em_span_t rest = vector->others;
	em_param_t param;

	add_param(out, "icid-value=", vector->icid);
	while(next_other(&rest, &param))
		add_param(out, ";", param.whole);
	add_param(out, ";orig-ioi=", vector->orig_ioi);
	add_param(out, ";term-ioi=", vector->term_ioi);
}

void em_ioi_write(em_span_t network, bool type_3, em_buf_t *out)
{
	if(network.len && type_3)
		em_buf_printf(out, TYPE_3_PREFIX "%.*s\"", EM_FMT(network));
	else
		em_buf_add(out, network);
}

bool em_ioi_is_type_3(em_span_t ioi)
{
	return em_span_take(&ioi, TYPE_3_PREFIX);
}
