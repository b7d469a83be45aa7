/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "sources.h"

#include "../tables/store.h"

bool em_pass_over(em_deciding_t *d, const char *subject, const char *why)
{
	em_buf_add_z(&d->passed, "; ");
	em_buf_add_z(&d->passed, subject);
	em_buf_add_z(&d->passed, why);
	return false;
}

bool em_choose(em_deciding_t *d, uint32_t psap, const em_service_t *service,
		const char *subject, const char *why)
{
	d->decision->psap = em_tables_psap(d->tables, psap);
	d->decision->service = *service;
	em_buf_add_z(&d->reason, subject);
	em_buf_add_z(&d->reason, why);
	return true;
}

bool em_try_point(em_deciding_t *d, em_point_t point, const char *subject)
{
	const em_area_record_t *area;
	size_t index;

	if(!em_area_at(d->tables, point, d->service, d->now, &index))
		return em_pass_over(d, subject, " is in no service area");
	area = em_stored_area(d->tables, index);
	em_choose(d, area->psap, em_stored_service(d->tables, area->service),
			subject, " is in feature ");
	em_buf_add_uint(&d->reason, area->feature);
	em_buf_add_z(&d->reason, " of ");
	em_buf_add(&d->reason, em_stored_file(d->tables, area->file));
	return true;
}

bool em_try_shape(em_deciding_t *d)
{
	const em_shape_t *shape = &d->where->location.shape;

	return em_try_point(d, shape->centroid, em_shape_name(shape->kind));
}

static em_occasion_t occasion_of(const em_deciding_t *d)
{
	return (em_occasion_t){d->service, d->now};
}

bool em_try_address(em_deciding_t *d)
{
	const em_civic_record_t *row = em_address_find(
			d->tables, &d->where->location.civic, occasion_of(d));

	if(!row)
		return em_pass_over(d, "address", " matches no row of civic.csv");
	em_choose(d, row->psap, em_stored_service(d->tables, row->scope.service),
			"address", " matches line ");
	em_buf_add_uint(&d->reason, row->line);
	em_buf_add_z(&d->reason, " of civic.csv");
	return true;
}

static bool try_lead(em_deciding_t *d, em_found_t found, const char *subject,
		const char *listed)
{
	em_point_t position;

	if(found.lead && found.lead->psap != EM_NONE)
		return em_choose(d, found.lead->psap, found.service, subject, listed);
	return em_lead_position(found.lead, &position)
		   && em_try_point(d, position, subject);
}

static bool try_cell_area(
		em_deciding_t *d, em_found_t area, const char *subject)
{
	if(!try_lead(d, area, subject, " is listed in cells.csv"))
		return false;
	em_buf_add_z(&d->reason, ", by the row for its area");
	return true;
}

static bool is_more_specific(em_found_t a, em_found_t b)
{
	return a.lead && b.lead && strlen(a.service->urn) > strlen(b.service->urn);
}

static bool try_cell(
		em_deciding_t *d, const em_access_t *access, const char *subject)
{
	em_found_t cell = em_cell_find(d->tables, access, occasion_of(d));
	em_found_t area = {NULL, NULL};

	if(d->tables->limited_leads.bytes)
		area = em_cell_area_find(d->tables, access, occasion_of(d));
	if(is_more_specific(area, cell))
		return try_cell_area(d, area, subject)
			   || try_lead(d, cell, subject, " is listed in cells.csv");
	if(try_lead(d, cell, subject, " is listed in cells.csv"))
		return true;
	area = em_cell_area_find(d->tables, access, occasion_of(d));
	if(!cell.lead && !area.lead)
		return em_pass_over(d, subject, " is not in cells.csv");
	return try_cell_area(d, area, subject);
}

static bool try_access(em_deciding_t *d, const em_access_t *access)
{
	const char *subject = access->network_provided
								  ? "network-provided access id"
								  : "UE's access id";
	em_found_t found;

	if(em_access_is_cellular(access->kind))
		return try_cell(d, access,
				access->network_provided ? "network-provided cell"
										 : "UE's cell");
	found = em_access_point_find(d->tables, access, occasion_of(d));
	if(!found.lead)
		return em_pass_over(d, subject, " is not in access.csv");
	return try_lead(d, found, subject, " is listed in access.csv");
}

bool em_try_accesses(em_deciding_t *d, bool network_provided)
{
	for(size_t i = 0; i < d->where->access_count; i++) {
		const em_access_t *access = &d->where->accesses[i];

		if(access->network_provided == network_provided
				&& try_access(d, access))
			return true;
	}
	return false;
}

bool em_try_last_cell(em_deciding_t *d)
{
	const em_access_t *cell = &d->where->last_cell;

	if(!em_access_is_cellular(cell->kind))
		return false;
	if(cell->age_s > d->policy->max_cell_age_s)
		return em_pass_over(d, "last cell", " is older than max_cell_age");
	return try_cell(d, cell, "last cell");
}

bool em_matches_a_whole_country(const em_deciding_t *d)
{
	const em_civic_record_t *row = em_address_find(
			d->tables, &d->where->location.civic, occasion_of(d));

	return row && row->is_whole_country;
}

bool em_access_position_for(const em_tables_t *tables,
		const em_access_t *access, em_occasion_t occasion, em_point_t *position)
{
	if(!em_access_is_cellular(access->kind))
		return em_lead_position(
				em_access_point_find(tables, access, occasion).lead, position);
	return em_lead_position(
				   em_cell_find(tables, access, occasion).lead, position)
		   || em_lead_position(
				   em_cell_area_find(tables, access, occasion).lead, position);
}

bool em_access_position(const em_tables_t *tables, const em_access_t *access,
		em_point_t *position)
{
	static const em_service_t sos = {EM_SOS};

	return em_access_position_for(
			tables, access, (em_occasion_t){&sos, time(NULL)}, position);
}
