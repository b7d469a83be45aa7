/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The icid of a handset's own dialog is a seal over the token and a nonce in
 * Record-Route: it takes no memory, and the handset neither sees nor chooses
 * it. That of a call to the handset is the network's, and has to be stored. */
#include "charging.h"

#include "../../../../core/rand/kam_rand.h"

#include "../../base/bytes.h"
#include "../../glue/settings.h"
#include "../../glue/store.h"
#include "../../sip/charging.h"
#include "../../sip/uri.h"
#include "token.h"

#define VECTOR "P-Charging-Vector"
#define NONCE_PARAM "cn"
#define MAX_TEXT 512
/* Until the ACK, so that calls that fail leave nothing for long. */
#define EARLY_LIFETIME_S (15 * 60)

static void add_vector(sip_msg_t *request, em_span_t icid)
{
	em_edit_t edit = em_edit_begin(request);

	em_buf_add_z(&edit.added, VECTOR ": icid-value=");
	em_buf_add_one_line(&edit.added, icid);
	em_buf_add_z(&edit.added, "\r\n");
	em_edit_commit(&edit);
}

static void add_own_vector(
		sip_msg_t *request, const em_token_t *token, em_span_t nonce)
{
	char storage[2 * EM_SEAL_SIZE + 1];
	em_buf_t icid = em_buf_fixed(storage, sizeof(storage));
	em_token_t sealed = em_pcscf_seal(
			*token, em_span((const char *)token->seal, EM_SEAL_SIZE), nonce);

	em_bytes_write(sealed.seal, EM_SEAL_SIZE, &icid);
	add_vector(request, em_buf_span(&icid));
}

static em_span_t key_of(const em_token_t *token, char storage[MAX_TEXT])
{
	em_buf_t key = em_buf_fixed(storage, MAX_TEXT);

	em_buf_add_z(&key, "icid:");
	em_bytes_write(token->seal, EM_SEAL_SIZE, &key);
	return em_buf_span(&key);
}

static void store_icid(sip_msg_t *request, const em_token_t *token)
{
	char storage[2][MAX_TEXT];
	em_buf_t fields = em_buf_fixed(storage[0], MAX_TEXT);
	em_vector_t vector = em_vector_parse(
			em_header_value(em_message_of(request).headers, VECTOR));

	em_buf_add_header(&fields, "Icid", vector.icid);
	if(vector.icid.len && !fields.failed)
		em_store_put(key_of(token, storage[1]), em_buf_span(&fields),
				EARLY_LIFETIME_S);
}

void em_pcscf_charging_start(
		sip_msg_t *request, const em_token_t *token, em_buf_t *params)
{
	char storage[sizeof("ffffffffffffffff")];
	em_buf_t nonce = em_buf_fixed(storage, sizeof(storage));

	if(token->kind == EM_TOKEN_UE_CALLS) {
		em_buf_printf(
				&nonce, "%x%x", (unsigned)time(NULL), (unsigned)kam_rand());
		em_buf_printf(params, ";" NONCE_PARAM "=%s", storage);
		add_own_vector(request, token, em_buf_span(&nonce));
	} else if(em_has_method(request, METHOD_INVITE)) {
		store_icid(request, token);
	}
}

static bool find_nonce(sip_msg_t *request, em_span_t *nonce)
{
	em_values_t routes = em_values(em_message_of(request).headers, "Route");
	em_address_t address;
	em_span_t top;
	em_uri_t uri;

	return em_values_next(&routes, &top) && em_address_parse(top, &address)
		   && em_uri_parse(address.uri, &uri)
		   && em_param_find(uri.params, NONCE_PARAM, nonce);
}

static void follow_stored(sip_msg_t *request, em_span_t key, bool from_ue)
{
	em_record_t record;

	if(!em_store_get(key, &record))
		return;
	if(from_ue)
		add_vector(request, em_header_value(record.fields, "Icid"));
	if(em_has_method(request, METHOD_BYE))
		em_store_remove(key);
	else if(em_has_method(request, METHOD_ACK))
		em_store_put(key, record.fields, (unsigned)em_settings.dialog_lifetime);
	em_record_free(&record);
}

void em_pcscf_charging_follow(
		sip_msg_t *request, const em_token_t *token, bool from_ue)
{
	char key[MAX_TEXT];
	em_span_t nonce;

	if(token->kind != EM_TOKEN_UE_CALLS)
		follow_stored(request, key_of(token, key), from_ue);
	else if(from_ue && find_nonce(request, &nonce))
		add_own_vector(request, token, nonce);
}
