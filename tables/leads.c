/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "leads.h"

#include "scope.h"
#include "values.h"

#define MAX_ROWS_OF_A_PLACE 256

static const em_service_t sos = {EM_SOS};

static em_limited_lead_t *limited(const em_tables_t *tables, uint32_t index)
{
	return &EM_ITEMS(tables->limited_leads, em_limited_lead_t)[index];
}

static int merge(em_loader_t *loader, em_lead_t *kept, const em_lead_t *later,
		em_repeats_t *repeats)
{
	if(memcmp(kept, later, sizeof(*kept)) == 0)
		em_load_tally(loader, &repeats->repeated);
	if(kept->psap == EM_NONE)
		kept->psap = later->psap;
	else if(later->psap != EM_NONE && later->psap != kept->psap)
		return em_load_fail(
				loader, "an earlier row names another PSAP for the same place");
	if(kept->lat_e7 == EM_NO_LATITUDE) {
		kept->lat_e7 = later->lat_e7;
		kept->lon_e7 = later->lon_e7;
	} else if(later->lat_e7 != EM_NO_LATITUDE
			  && (later->lat_e7 != kept->lat_e7
					  || later->lon_e7 != kept->lon_e7)) {
		em_load_tally(loader, &repeats->moved);
	}
	return 0;
}

static int prepend(em_loader_t *loader, em_lead_t *place, const em_lead_t *row,
		const em_scope_t *scope)
{
	em_array_t *leads = &loader->draft.limited_leads;
	em_limited_lead_t first = {
			*scope, *row, place->lat_e7 == EM_LIMITED ? place->psap : EM_NONE};

	*place = (em_lead_t){
			(uint32_t)EM_LENGTH(*leads, em_limited_lead_t), EM_LIMITED, 0};
	return em_load_add(loader, leads, &first, sizeof(first));
}

static int add_limited(em_loader_t *loader, em_lead_t *place,
		const em_lead_t *row, const em_scope_t *scope, em_repeats_t *repeats)
{
	size_t count = 0;

	for(uint32_t i = place->psap; i != EM_NONE; count++) {
		em_limited_lead_t *other = limited(&loader->draft, i);

		if(em_scope_equal(&other->scope, scope))
			return merge(loader, &other->lead, row, repeats);
		i = other->next;
	}
	if(count < MAX_ROWS_OF_A_PLACE)
		return prepend(loader, place, row, scope);
	em_load_warn(loader, "skipped: the place has more than %d rows",
			MAX_ROWS_OF_A_PLACE);
	return 0;
}

int em_lead_add(em_loader_t *loader, em_lead_t *place, const em_lead_t *row,
		const em_scope_t *scope, em_repeats_t *repeats)
{
	em_scope_t always = {EM_SINCE_EVER, EM_FOR_EVER, 0};

	if(!scope && place->lat_e7 != EM_LIMITED)
		return merge(loader, place, row, repeats);
	if(em_lead_is_empty(place))
		return prepend(loader, place, row, scope ? scope : &always);
	if(em_load_service(loader, EM_NO_SPAN, &always.service) < 0
			|| (place->lat_e7 != EM_LIMITED
					&& prepend(loader, place, place, &always) < 0))
		return -1;
	return add_limited(loader, place, row, scope ? scope : &always, repeats);
}

em_found_t em_lead_for(const em_tables_t *tables, const em_lead_t *place,
		em_occasion_t occasion)
{
	const em_limited_lead_t *best = NULL;
	size_t best_rank = 0;

	if(place->lat_e7 != EM_LIMITED)
		return (em_found_t){place, &sos};
	for(uint32_t i = place->psap; i != EM_NONE; i = limited(tables, i)->next) {
		const em_limited_lead_t *row = limited(tables, i);
		size_t rank = em_scope_rank(tables, &row->scope, occasion);

		if(rank > best_rank
				|| (best && rank == best_rank
						&& row->scope.effective >= best->scope.effective)) {
			best = row;
			best_rank = rank;
		}
	}
	if(!best)
		return (em_found_t){NULL, NULL};
	return (em_found_t){
			&best->lead, em_stored_service(tables, best->scope.service)};
}

static void describe(
		const em_tables_t *tables, const em_lead_t *lead, em_site_t *site)
{
	site->psap =
			lead->psap == EM_NONE ? NULL : em_tables_psap(tables, lead->psap);
	site->has_position = em_lead_position(lead, &site->position);
}

bool em_site_next_row(const em_tables_t *tables, em_site_t *site)
{
	const em_limited_lead_t *row;

	if(site->next_row == EM_NONE)
		return false;
	row = limited(tables, site->next_row);
	describe(tables, &row->lead, site);
	site->service = em_stored_service(tables, row->scope.service);
	site->effective = row->scope.effective;
	site->expire = row->scope.expire;
	site->next_row = row->next;
	return true;
}

em_site_t em_lead_site(const em_tables_t *tables, const em_lead_t *lead)
{
	em_site_t site = {.service = &sos,
			.effective = EM_SINCE_EVER,
			.expire = EM_FOR_EVER,
			.next_row = lead->lat_e7 == EM_LIMITED ? lead->psap : EM_NONE};

	if(!em_site_next_row(tables, &site))
		describe(tables, lead, &site);
	return site;
}
