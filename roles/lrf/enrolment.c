/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "enrolment.h"

#include "../../../../core/globals.h"

#include "../../base/bytes.h"
#include "../../glue/counters.h"
#include "../../glue/secret.h"
#include "../../sip/uri.h"
#include "keeper.h"
#include "ledger.h"
#include "selection.h"
#include "settings.h"

/* No end is reported of a request that makes no dialog. RFC 3261's timer F. */
#define STANDALONE_S 32
/* This part of shared memory is left to the calls of the node's other roles. */
#define SPARED_PART 8

/* What a new entry's views point to. */
typedef struct
{
	char secret[2 * EM_ENTRY_SECRET_BYTES + 1];
	char caller_seal[17];
	char ecscf[IP_ADDR_MAX_STRZ_SIZE];
	em_buf_t document;
} draft_t;

/* A PSAP that needs a key can do the most with a number. */
static em_span_t callback_of(sip_msg_t *request, const em_call_t *call)
{
	em_values_t asserted =
			em_values(em_message_of(request).headers, "P-Asserted-Identity");
	em_address_t address;
	em_uri_t uri;

	for(em_span_t value; em_values_next(&asserted, &value);)
		if(em_address_parse(value, &address) && em_uri_parse(address.uri, &uri)
				&& em_uri_is_phone(&uri) && em_uri_is_routable(address.uri))
			return address.uri;
	return em_uri_is_routable(call->caller) ? call->caller : EM_NO_SPAN;
}

static bool prepare(sip_msg_t *request, const em_call_t *call,
		const em_place_t *place, draft_t *draft)
{
	em_buf_t secret = em_buf_fixed(draft->secret, sizeof(draft->secret));
	em_buf_t seal =
			em_buf_fixed(draft->caller_seal, sizeof(draft->caller_seal));
	uint8_t digest[sizeof(draft->caller_seal) / 2];

	em_seal(EM_NO_SPAN, call->caller, call->call_id, call->caller_tag, digest,
			sizeof(digest));
	em_bytes_write(digest, sizeof(digest), &seal);
	em_span_copy(em_span_z(ip_addr2a(&request->rcv.src_ip)), draft->ecscf,
			sizeof(draft->ecscf));
	em_entry_pack(em_buf_span(&place->document), &draft->document);
	return !draft->document.failed
		   && em_write_random(EM_ENTRY_SECRET_BYTES, &secret);
}

static bool lacks_key(const em_entry_t *entry, const em_target_t *target)
{
	em_pool_t pool;

	for(size_t i = 0; i < entry->grant_count; i++)
		if(em_span_equal(entry->grants[i].uri, target->uri))
			return false;
	em_lrf_pool_of(target, &pool);
	return pool.size > 0;
}

/* This node's own, or else a peer's that has all the keys. One of ours must
 * not go into it, as the peer could write it back without. */
static bool find_entry(const em_call_t *call, em_entry_t *entry)
{
	const em_lrf_settings_t *s = &em_lrf_settings;

	for(unsigned i = 0; i < s->shares; i++) {
		em_entry_name_t name = em_entry_name(
				call->call_id, call->caller_tag, (s->share + i) % s->shares);
		bool fits = em_entry_get(&name, entry);

		for(size_t t = 0; i && fits && t < call->target_count; t++)
			fits = !lacks_key(entry, &call->targets[t]);
		if(fits)
			return true;
		em_entry_free(entry);
	}
	return false;
}

/* NULL, or why the call can have no entry. */
static const char *open_entry(
		const em_call_t *call, const draft_t *draft, em_entry_t *entry)
{
	if(find_entry(call, entry))
		return em_span_is(entry->caller_seal, draft->caller_seal)
					   ? NULL
					   : "another caller has this Call-ID and tag";
	*entry = (em_entry_t){.name = em_entry_name(call->call_id, call->caller_tag,
								  em_lrf_settings.share),
			.call_id = call->call_id,
			.caller_tag = call->caller_tag,
			.caller_seal = em_span_z(draft->caller_seal),
			.secret = em_span_z(draft->secret)};
	if(shm_available() >= shm_mem_size / SPARED_PART)
		return NULL;
	em_count(EM_COUNT_MEMORY_ERRORS);
	return "shared memory is short";
}

static void describe(sip_msg_t *request, const em_call_t *call,
		const em_place_t *place, const draft_t *draft, em_entry_t *entry)
{
	bool is_session = em_has_method(request, METHOD_INVITE);

	entry->ecscf = em_span_z(draft->ecscf);
	entry->redirected_at = time(NULL);
	entry->has_ended = !is_session;
	entry->is_settled = false;
	entry->ends_at =
			entry->redirected_at
			+ (is_session ? em_lrf_settings.lrf_call_lifetime : STANDALONE_S);
	entry->hide_identity = call->session.hide_identity;
	entry->hide_location = call->session.hide_location;
	entry->callback =
			entry->hide_identity ? EM_NO_SPAN : callback_of(request, call);
	entry->method = em_span_z(place->origin.method);
	entry->located_at = place->origin.time;
	entry->packed_document = em_buf_span(&draft->document);
}

static uint64_t key_for(
		em_entry_t *entry, const em_target_t *target, const em_pool_t *pool)
{
	uint64_t key = 0;

	for(size_t i = 0; i < entry->grant_count; i++) {
		const em_grant_t *grant = &entry->grants[i];

		if(em_span_equal(grant->uri, target->uri))
			return grant->key;
		if(em_span_equal(grant->psap, target->id)
				&& em_pool_has(pool, grant->key))
			key = grant->key;
	}
	if(entry->grant_count == EM_COUNT(entry->grants))
		return 0;
	if(!key)
		key = em_ledger_take(pool, entry);
	if(key)
		entry->grants[entry->grant_count++] =
				(em_grant_t){key, target->uri, target->id};
	return key;
}

/* Each text holds its keys for minutes, and a call needs them more. */
static bool can_spare(const em_pool_t *pool)
{
	em_pool_use_t use;

	if(pool->size > EM_SMALL_POOL)
		return true;
	use = em_ledger_use(pool);
	return 2 * use.free > use.own;
}

static void grant_keys(
		const em_call_t *call, em_entry_t *entry, em_enrolment_t *result)
{
	em_pool_t pool;

	for(size_t i = 0; i < call->target_count; i++) {
		em_lrf_pool_of(&call->targets[i], &pool);
		if(!pool.size
				|| (!em_span_is(call->method, "INVITE")
						&& (i > 0
								|| !(entry->grant_count || can_spare(&pool)))))
			continue;
		result->keys[i] = key_for(entry, &call->targets[i], &pool);
		result->is_exhausted[i] = !result->keys[i];
	}
}

static const char *store(const em_entry_t *entry, em_enrolment_t *result)
{
	if(!em_entry_put(entry, false))
		return "its record cannot be stored";
	em_keeper_wake();
	(void)snprintf(result->token, sizeof(result->token), "%s%.*s",
			entry->name.digits, EM_FMT(entry->secret));
	return NULL;
}

bool em_lrf_enrol(sip_msg_t *request, const em_call_t *call,
		const em_place_t *place, bool with_keys, em_enrolment_t *result)
{
	draft_t draft = {.document = em_buf_growing(&em_pkg_alloc)};
	const char *failure = "no memory, or no random numbers";
	em_entry_t entry = {.grant_count = 0};

	*result = (em_enrolment_t){.token = ""};
	if(with_keys)
		em_ledger_catch_up_if_new();
	em_ledger_lock();
	if(prepare(request, call, place, &draft))
		failure = open_entry(call, &draft, &entry);
	if(!failure) {
		describe(request, call, place, &draft, &entry);
		if(with_keys)
			grant_keys(call, &entry, result);
		failure = store(&entry, result);
	}
	em_ledger_unlock();
	em_entry_free(&entry);
	em_buf_free(&draft.document);
	if(failure)
		em_call_warn(call, "gets no key and no reference: %s", failure);
	return !failure;
}
