/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An emergency request from a handset: what it is, who makes it, and whether
 * this network takes it (24.229 5.2.10.2 to 5.2.10.5). */
#include "pcscf.h"

#include "../../core/dset.h"

#include "glue/attempt.h"
#include "glue/snapshot.h"
#include "sip/registration.h"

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
	em_cell_t cell;
	bool located = find_cell(headers, "P-Access-Network-Info", &cell);

	if(located || find_cell(headers, "Cellular-Network-Info", &cell))
		add_country(countries, cell.mcc);
	if(ue->standing != EM_UNREGISTERED)
		add_country(countries, em_binding_home_country(&ue->binding));
	while(em_pcscf_next_plmn(&plmns, &cell))
		add_country(countries, cell.mcc);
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

static void generalise(em_service_t *service)
{
	em_snapshot_t *snapshot = em_snapshot_hold();

	while(!em_service_is_listed(snapshot->tables, service)
			&& !is_standard(service))
		em_service_to_parent(service);
	em_snapshot_release(snapshot);
}

/* Step 1 of each case */
int em_pcscf_emerg_set_urn(sip_msg_t *msg)
{
	em_dialled_t dialled;
	str urn;

	if(!em_pcscf_detect(msg, em_ruri(msg), &dialled))
		return EM_NO;
	generalise(&dialled.service);
	urn = em_str(em_span_z(dialled.service.urn));
	/* Still true: an E-CSCF takes a number too. */
	if(!em_span_is(em_ruri(msg), urn.s) && rewrite_uri(msg, &urn) < 0)
		LM_ERR("out of private memory: a Request-URI stays as dialled\n");
	return EM_YES;
}

static bool is_emergency_request(sip_msg_t *request)
{
	em_dialled_t dialled;

	return em_pcscf_detect(request, em_ruri(request), &dialled);
}

/* 5.2.6.3.1, and step 1C of 5.2.10.3 and 5.2.10.4 */
int em_pcscf_emerg_assert_identity(sip_msg_t *msg)
{
	em_ue_t ue = em_pcscf_sender(msg, is_emergency_request(msg));
	em_edit_t edit = em_edit_begin(msg);

	if(ue.standing != EM_UNREGISTERED) {
		em_edit_remove(&edit, "P-Preferred-Identity");
		em_binding_write_asserted(
				&ue.binding, edit.received.headers, &edit.added);
	}
	em_pcscf_ue_free(&ue);
	return ue.standing == EM_UNREGISTERED ? EM_NO : em_edit_commit(&edit);
}

/* 5.2.1 */
int em_pcscf_emerg_has_priority(sip_msg_t *msg)
{
	bool has = msg->REQ_METHOD == METHOD_REGISTER
					   ? em_emergency_contact_find(
							   em_message_of(msg).headers, NULL)
					   : is_emergency_request(msg)
								 || em_pcscf_in_emergency_dialog(msg);

	return has ? EM_YES : EM_NO;
}

int em_pcscf_emerg_add_priority(sip_msg_t *msg)
{
	em_edit_t edit;

	if(!*em_pcscf_settings.priority)
		return EM_OFF;
	if(em_pcscf_emerg_has_priority(msg) < 0)
		return EM_NO;
	edit = em_edit_begin(msg);
	em_edit_add(
			&edit, "Resource-Priority", em_span_z(em_pcscf_settings.priority));
	return em_edit_commit(&edit);
}

static bool is_roaming(em_span_t headers)
{
	em_span_t plmns = em_span_z(em_pcscf_settings.plmns);
	em_cell_t cell;
	em_cell_t own;

	if(!plmns.len || !find_cell(headers, "P-Access-Network-Info", &cell))
		return false;
	while(em_pcscf_next_plmn(&plmns, &own))
		if(own.mcc == cell.mcc && own.mnc == cell.mnc)
			return false;
	return true;
}

/* RFC 7195 5.2.1 */
static bool offers_cs_media(em_span_t body)
{
	return em_span_find(body, EM_SPAN("\nc=PSTN ")) != NULL;
}

static bool is_unwelcome(sip_msg_t *request, em_standing_t standing)
{
	em_message_t received = em_message_of(request);

	if(standing == EM_UNREGISTERED)
		return !em_pcscf_settings.unregistered;
	return standing == EM_NORMALLY_REGISTERED
		   && (is_roaming(received.headers) || offers_cs_media(received.body));
}

int em_pcscf_emerg_needs_380(sip_msg_t *msg)
{
	em_span_t as_dialled = em_span_of(&msg->first_line.u.request.uri);
	em_ue_t ue = em_pcscf_sender(msg, true);
	em_call_t *call = em_call_find();
	em_dialled_t dialled;
	bool is_number = em_pcscf_detect(msg, as_dialled, &dialled)
					 && dialled.number.digits[0];
	bool needed;

	em_pcscf_ue_free(&ue);
	if(em_attempt_is_cancelled())
		return EM_CANCELLED;
	/* 5.2.10.4: a handset that dialled a number does not know that this is an
	 * emergency, and would not try again by itself. */
	if(call && call->attempts)
		needed = em_pcscf_ecscf_failed(call)
				 || (is_number && ue.standing == EM_NORMALLY_REGISTERED);
	else
		needed = (is_number && dialled.wants_380)
				 || (is_emergency_request(msg)
						 && is_unwelcome(msg, ue.standing));
	return needed ? EM_YES : EM_NO;
}
