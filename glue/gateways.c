/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "gateways.h"

#include "../tables/roster.h"
#include "settings.h"

em_psap_t em_gateway_at(const em_tables_t *tables, size_t index)
{
	if(index < em_tables_counts(tables).psaps)
		return *em_tables_psap(tables, index);
	return em_default_psap();
}

bool em_gateways_of(const em_tables_t *tables, em_span_t id, em_psap_t *first)
{
	const em_psap_t *listed = em_tables_find_psap(tables, id);

	*first = listed ? *listed : em_default_psap();
	return listed || em_span_equal(id, first->id);
}

bool em_gateways_named(
		const em_tables_t *tables, em_span_t name, em_psap_t *first)
{
	if(em_gateways_of(tables, name, first))
		return true;
	for(size_t i = 0; i <= em_tables_counts(tables).psaps; i++) {
		*first = em_gateway_at(tables, i);
		first->next_gateway = NULL;
		if(em_span_equal(first->uri, name))
			return true;
	}
	return false;
}

bool em_name_covers(const em_tables_t *tables, em_span_t name, em_span_t uri)
{
	em_psap_t first;

	if(!em_gateways_of(tables, name, &first))
		return em_span_equal(name, uri);
	for(const em_psap_t *each = &first; each; each = each->next_gateway)
		if(em_span_equal(each->uri, uri))
			return true;
	return false;
}

em_duty_t em_gateway_duty(const em_psap_t *gateway, time_t now)
{
	if(!gateway->roster)
		return EM_ON_DUTY;
	return em_psap_duty(
			gateway, (em_occasion_t){gateway->roster->service, now});
}

em_duty_t em_duty_of_uri(const em_tables_t *tables, em_span_t id, em_span_t uri,
		em_occasion_t occasion)
{
	const em_psap_t *row = em_tables_find_psap(tables, id);
	em_duty_t duty;

	while(row && !em_span_equal(row->uri, uri))
		row = row->next_gateway;
	duty = row ? em_psap_duty(row, occasion) : EM_ON_DUTY;
	for(size_t i = 0; duty != EM_ON_DUTY && i <= em_tables_counts(tables).psaps;
			i++) {
		em_psap_t other = em_gateway_at(tables, i);

		if(em_span_equal(other.uri, uri)
				&& em_psap_duty(&other, occasion) == EM_ON_DUTY)
			duty = EM_ON_DUTY;
	}
	return duty;
}
