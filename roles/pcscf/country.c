/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "country.h"

#include "../../glue/call.h"
#include "../../glue/snapshot.h"
#include "handset.h"
#include "settings.h"

/* The cell that the handset names. One that claims to be the network's word is
 * forged, since the network has not seen the request yet. */
static bool find_cell(em_span_t headers, const char *name, em_cell_t *cell)
{
	em_values_t entries = em_values(headers, name);
	em_access_t access;

	for(em_span_t entry; em_values_next(&entries, &entry);) {
		if(em_access_parse(entry, &access) && em_access_is_cellular(access.kind)
				&& !access.network_provided) {
			*cell = access.cell;
			return true;
		}
	}
	return false;
}

static void add_country(em_countries_t *countries, uint16_t mcc)
{
	for(size_t i = 0; i < countries->count; i++)
		if(countries->mcc[i] == mcc)
			return;
	if(mcc && countries->count < EM_COUNT(countries->mcc))
		countries->mcc[countries->count++] = mcc;
}

/* Where the handset is, where it is from, and where this network is. Returns
 * whether the first is known. */
static bool find_countries(
		em_span_t headers, const em_ue_t *ue, em_countries_t *countries)
{
	em_span_t plmns = em_span_z(em_pcscf_settings.plmns);
	em_plmn_t own;
	em_cell_t cell;
	bool located = find_cell(headers, "P-Access-Network-Info", &cell);

	if(located || find_cell(headers, "Cellular-Network-Info", &cell))
		add_country(countries, cell.mcc);
	if(ue->standing != EM_UNREGISTERED)
		add_country(countries, em_binding_home_country(&ue->binding));
	while(em_pcscf_next_plmn(&plmns, &own))
		add_country(countries, own.mcc);
	return located;
}

/* Another country's emergency number may be an ordinary one here. That matters
 * only to a handset that could make the ordinary call. */
static bool detect_by_country(
		sip_msg_t *request, em_span_t uri, em_dialled_t *dialled)
{
	em_ue_t ue = em_pcscf_sender(request, false);
	em_countries_t countries = {.count = 0};
	bool located =
			find_countries(em_message_of(request).headers, &ue, &countries);
	em_snapshot_t *snapshot = em_snapshot_hold();
	em_dialled_t local;
	bool found = em_dialled_match(snapshot->tables, uri, &countries, &local);

	em_snapshot_release(snapshot);
	em_pcscf_ue_free(&ue);
	if(found)
		*dialled = local;
	return found || !located || ue.standing != EM_NORMALLY_REGISTERED;
}

bool em_pcscf_detect(sip_msg_t *request, em_span_t uri, em_dialled_t *dialled)
{
	return em_is_initial(request) && request->REQ_METHOD != METHOD_REGISTER
		   && em_is_emergency_uri(uri, dialled)
		   && (!dialled->number.digits[0]
				   || detect_by_country(request, uri, dialled));
}

/* RFC 5031 4.2, RFC 8147 14.2 and 24.229 7.11.1. An E-CSCF may route on these
 * though no number stands for them. */
static bool is_standard(const em_service_t *service)
{
	em_span_t name = em_span_skip(em_span_z(service->urn), strlen(EM_SOS "."));

	return em_list_has(
				   EM_SPAN("ambulance,animal-control,fire,gas,marine,mountain,"
						   "physician,poison,police,ecall,ecall.manual,ecall."
						   "automatic"),
				   name)
		   || em_span_take(&name, "country-specific.");
}

void em_pcscf_generalise(em_service_t *service)
{
	em_snapshot_t *snapshot = em_snapshot_hold();

	while(!em_service_is_listed(snapshot->tables, service)
			&& !is_standard(service))
		em_service_to_parent(service);
	em_snapshot_release(snapshot);
}

bool em_pcscf_is_roaming(em_span_t headers)
{
	em_span_t plmns = em_span_z(em_pcscf_settings.plmns);
	em_cell_t cell;
	em_plmn_t own;

	if(!plmns.len || !find_cell(headers, "P-Access-Network-Info", &cell))
		return false;
	while(em_pcscf_next_plmn(&plmns, &own))
		if(em_plmn_has_cell(&own, &cell))
			return false;
	return true;
}
