/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An application server that is the first to see an emergency request
 * (23.167 6.2.8, 24.229 5.7.1.14). */
#include "../../../../core/dset.h"

#include "../../glue/call.h"
#include "../../glue/refusal.h"
#include "../../sip/plmn.h"
#include "../../sip/registration.h"
#include "../../sip/uri.h"
#include "as.h"

#define PAI "P-Asserted-Identity"
#define PRIVATE_NETWORK "P-Private-Network-Indication"

/* RFC 7316 */
int em_as_emerg_is_private(sip_msg_t *msg)
{
	return em_answer(
			em_header_value(em_message_of(msg).headers, PRIVATE_NETWORK).len);
}

/* These three give EM_MISSING if there is nothing to compare. */
static int cell_is_abroad(const em_access_t *access)
{
	em_span_t homes = em_span_z(em_as_settings.home_networks);
	int verdict = EM_MISSING;
	em_plmn_t plmn;

	if(!em_access_is_cellular(access->kind))
		return EM_MISSING;
	for(em_span_t home; em_list_next(&homes, ',', &home);) {
		if(!em_plmn_parse(home, &plmn))
			continue;
		if(em_plmn_has_cell(&plmn, &access->cell))
			return EM_NO;
		verdict = EM_YES;
	}
	return verdict;
}

static int access_is_abroad(const em_whereabouts_t *where, bool from_network)
{
	int verdict = EM_MISSING;

	for(size_t i = 0; i < where->access_count && verdict == EM_MISSING; i++)
		if(where->accesses[i].network_provided == from_network)
			verdict = cell_is_abroad(&where->accesses[i]);
	return verdict;
}

static int visits_other_network(em_span_t headers)
{
	em_values_t values = em_values(headers, "P-Visited-Network-ID");
	em_span_t homes = em_span_z(em_as_settings.home_networks);
	int verdict = EM_MISSING;
	em_span_t value;
	em_span_t visited;
	em_plmn_t unused;

	if(!em_values_next(&values, &value) || !em_list_next(&value, ';', &visited))
		return EM_MISSING;
	for(em_span_t home; em_list_next(&homes, ',', &home);) {
		if(em_span_equal_nocase(home, em_span_unwrap(visited, '"', '"')))
			return EM_NO;
		if(!em_plmn_parse(home, &unused))
			verdict = EM_YES;
	}
	return verdict;
}

/* What the network says goes before what the handset says. */
int em_as_emerg_is_roaming(sip_msg_t *msg)
{
	em_message_t headers = {em_message_of(msg).headers, EM_NO_SPAN};
	em_whereabouts_t where;
	int verdict;

	if(!*em_as_settings.home_networks)
		return EM_OFF;
	em_whereabouts_read(&headers, &where);
	verdict = access_is_abroad(&where, true);
	if(verdict == EM_MISSING)
		verdict = visits_other_network(headers.headers);
	return verdict == EM_MISSING ? access_is_abroad(&where, false) : verdict;
}

/* The P-CSCF next to the handset is the last of the Path. */
int em_as_emerg_reply_380(sip_msg_t *msg, str *path)
{
	em_span_t hops = em_span_of(path);
	em_span_t last = EM_NO_SPAN;
	em_address_t pcscf;
	em_dialled_t dialled;

	for(em_span_t hop; em_list_next(&hops, ',', &hop);)
		last = hop;
	if(!em_address_parse(last, &pcscf) || !em_uri_is_routable(pcscf.uri))
		return EM_MISSING;
	return em_refuse_with_380(msg,
			em_is_emergency_uri(em_ruri(msg), &dialled) ? dialled.service.urn
														: EM_SOS,
			&(em_alternative_t){pcscf.uri, "Roaming", EM_ACTION_REGISTER});
}

static bool read_global(em_span_t text, em_identity_t *tel)
{
	em_number_t number;

	if(em_number_parse(text, &number))
		(void)snprintf(tel->uri, sizeof(tel->uri), "tel:%s", number.digits);
	else
		em_identity_parse(text, tel);
	return strncmp(tel->uri, "tel:+", strlen("tel:+")) == 0;
}

/* The first global number of the list that is `wanted`, or any if NULL. */
static bool find_number(
		em_span_t numbers, const em_identity_t *wanted, em_identity_t *found)
{
	em_identity_t tel;

	for(em_span_t number; em_list_next(&numbers, ',', &number);) {
		if(read_global(number, &tel)
				&& (!wanted || strcmp(tel.uri, wanted->uri) == 0)) {
			*found = tel;
			return true;
		}
	}
	return false;
}

static void take_preferred(
		em_span_t headers, em_span_t numbers, em_identity_t *tel)
{
	em_values_t preferred = em_values(headers, "P-Preferred-Identity");
	em_identity_t identity;

	for(em_span_t value; em_values_next(&preferred, &value);)
		if(em_identity_parse(value, &identity)
				&& find_number(numbers, &identity, tel))
			return;
}

/* Copies the identities but for numbers that are not the user's. */
static int copy_valid(em_edit_t *edit, em_span_t numbers, bool *has_tel)
{
	em_values_t asserted = em_values(edit->received.headers, PAI);
	em_identity_t identity;
	int result = EM_YES;

	for(em_span_t value; em_values_next(&asserted, &value);) {
		bool is_tel = em_identity_parse(value, &identity)
					  && em_identity_is_tel(&identity);

		if(is_tel && !find_number(numbers, &identity, &identity)) {
			result = EM_TEL_REPLACED;
			continue;
		}
		*has_tel |= is_tel;
		em_edit_add(edit, PAI, value);
	}
	return result;
}

int em_as_emerg_assert_tel(sip_msg_t *msg, str *numbers)
{
	em_edit_t edit = em_edit_begin(msg);
	bool has_tel = false;
	em_identity_t tel;
	int result;

	if(!find_number(em_span_of(numbers), NULL, &tel))
		return EM_MISSING;
	result = copy_valid(&edit, em_span_of(numbers), &has_tel);
	if(result == EM_YES && has_tel) {
		em_buf_free(&edit.added);
		return EM_YES;
	}
	take_preferred(edit.received.headers, em_span_of(numbers), &tel);
	if(!has_tel)
		em_buf_printf(&edit.added, PAI ": <%s>\r\n", tel.uri);
	if(!edit.added.failed)
		em_edit_remove(&edit, PAI);
	if(em_edit_commit(&edit) < 0)
		return EM_NO_MEMORY;
	return result == EM_YES ? EM_TEL_SUPPLIED : result;
}

int em_as_emerg_mark(sip_msg_t *msg)
{
	em_dialled_t dialled;
	const em_call_t *call;
	em_edit_t edit;
	str urn;

	if(!em_is_initial(msg) || !em_is_emergency_uri(em_ruri(msg), &dialled))
		return EM_NO;
	/* The call knows the caller's country, and so what the number means. */
	call = em_call_open(msg);
	urn = em_str(em_span_z((call ? &call->dialled : &dialled)->service.urn));
	if(rewrite_uri(msg, &urn) < 0)
		return EM_NO_MEMORY;
	edit = em_edit_begin(msg);
	em_edit_remove(&edit, PRIVATE_NETWORK);
	if(*em_as_settings.as_priority) {
		em_edit_remove(&edit, "Resource-Priority");
		em_edit_add(&edit, "Resource-Priority",
				em_span_z(em_as_settings.as_priority));
	}
	return em_edit_commit(&edit);
}
