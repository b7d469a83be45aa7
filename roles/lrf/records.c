/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "records.h"

#include "../../base/bytes.h"
#include "../../sip/number.h"
#include "../../sip/uri.h"
#include "briefing.h"
#include "keeper.h"
#include "ledger.h"
#include "settings.h"

/* A call that is heard of often is written, and sent to the peers, only when
 * this part of its lifetime has gone. */
#define REFRESH_PARTS 10

typedef struct
{
	uint64_t key;
	em_entry_name_t name;
	time_t redirected_at;
} search_t;

typedef struct
{
	const em_span_t *uris;
	size_t count;
} reached_t;

typedef struct
{
	em_lrf_visit_t *visit;
	void *context;
} walk_t;

/* True if the entry is to be written. */
typedef bool change_t(em_entry_t *entry, const void *argument);

/* The text is appended in one piece first, as the buffer may move. */
static bool copy_out(
		const em_entry_t *entry, em_span_t psap, em_lrf_record_t *record)
{
	em_span_t *views[] = {&record->call_id, &record->callback, &record->method,
			&record->psap};
	em_span_t rest;

	*record = (em_lrf_record_t){entry->call_id, entry->callback, EM_NO_SPAN,
			entry->method, entry->located_at, entry->hide_identity,
			entry->hide_location, psap, !em_entry_is_live(entry),
			em_entry_expiry(entry), em_buf_growing(&em_pkg_alloc)};
	for(size_t i = 0; i < EM_COUNT(views); i++)
		em_buf_add(&record->text, *views[i]);
	em_buf_add_unescaped(&record->text, entry->packed_document);
	if(record->text.failed) {
		em_lrf_record_free(record);
		return false;
	}
	rest = em_buf_span(&record->text);
	for(size_t i = 0; i < EM_COUNT(views); i++) {
		views[i]->s = rest.s;
		rest = em_span_skip(rest, views[i]->len);
	}
	record->document = rest;
	return true;
}

void em_lrf_record_free(em_lrf_record_t *record)
{
	em_buf_free(&record->text);
}

bool em_lrf_find_by_token(em_span_t token, em_lrf_record_t *record)
{
	em_span_t secret = em_span_skip(token, EM_ENTRY_NAME_DIGITS);
	em_entry_name_t name;
	em_entry_t entry;
	bool found;

	token.len -= secret.len;
	if(!secret.len || !em_span_copy(token, name.digits, sizeof(name.digits))
			|| !em_entry_get(&name, &entry))
		return false;
	found = secret.len == entry.secret.len
			&& em_bytes_equal((const uint8_t *)secret.s,
					(const uint8_t *)entry.secret.s, secret.len)
			&& !em_briefing_finds_ended(&entry)
			&& copy_out(&entry, EM_NO_SPAN, record);
	em_entry_free(&entry);
	return found;
}

/* Whether a node's own entry for the call holds the key, as no hearsay does. */
static bool is_granted(em_span_t call_id, em_span_t caller_tag, uint64_t key)
{
	bool found = false;
	em_entry_t entry;

	for(unsigned share = 0; share < em_lrf_settings.shares && !found; share++) {
		em_entry_name_t name = em_entry_name(call_id, caller_tag, share);

		found = em_entry_get(&name, &entry) && em_entry_grant(&entry, key);
		em_entry_free(&entry);
	}
	return found;
}

/* A node that missed the end of a call still has it beside the key's next. */
static void consider(const em_entry_t *entry, void *context)
{
	bool is_hearsay = em_entry_share(entry) == EM_HEARSAY;
	search_t *search = context;

	if(!em_entry_grant(entry, search->key)
			|| entry->redirected_at < search->redirected_at
			|| (is_hearsay
					&& is_granted(
							entry->call_id, entry->caller_tag, search->key)))
		return;
	search->name = is_hearsay ? (em_entry_name_t){""} : entry->name;
	search->redirected_at = entry->redirected_at + is_hearsay;
}

bool em_lrf_find_by_key(em_span_t key, em_lrf_record_t *record)
{
	search_t search = {.key = 0};
	const em_grant_t *grant;
	em_number_t number;
	em_entry_t entry;
	bool found;

	if(!em_number_parse(key, &number)
			|| !em_key_parse(em_span_z(number.digits), &search.key))
		return false;
	em_entry_for_each(consider, &search);
	if(!search.name.digits[0] || !em_entry_get(&search.name, &entry))
		return false;
	grant = em_entry_grant(&entry, search.key);
	found = grant && em_briefing_vouches_for(&entry, grant)
			&& copy_out(&entry, grant->psap, record);
	em_entry_free(&entry);
	return found;
}

static bool report(
		const em_lrf_call_t *call, change_t *change, const void *argument)
{
	bool found = false;
	em_entry_t entry;

	if(!em_lrf_settings.lrf)
		return false;
	em_ledger_lock();
	for(unsigned share = 0; share <= em_lrf_settings.shares; share++) {
		em_entry_name_t name = em_entry_name(call->call_id, call->caller_tag,
				share < em_lrf_settings.shares ? share : EM_HEARSAY);

		if(!em_entry_get(&name, &entry))
			continue;
		if(!call->ecscf.len || em_span_equal_nocase(call->ecscf, entry.ecscf)) {
			found = true;
			if(change && change(&entry, argument) && em_entry_put(&entry, true))
				em_keeper_wake();
		}
		em_entry_free(&entry);
	}
	em_ledger_unlock();
	return found;
}

bool em_lrf_call_is_known(const em_lrf_call_t *call)
{
	return report(call, NULL, NULL);
}

static bool prolong(em_entry_t *entry, const void *unused)
{
	int lifetime = em_lrf_settings.lrf_call_lifetime;
	time_t ends_at = time(NULL) + lifetime;

	(void)unused;
	if(!entry->has_ended
			&& ends_at <= entry->ends_at + lifetime / REFRESH_PARTS)
		return false;
	entry->has_ended = false;
	entry->ends_at = ends_at;
	return true;
}

bool em_lrf_call_is_alive(const em_lrf_call_t *call)
{
	return report(call, prolong, NULL);
}

static bool was_sent(
		const em_entry_t *entry, uint64_t key, const reached_t *reached)
{
	for(size_t i = 0; i < entry->grant_count; i++)
		for(size_t j = 0; j < reached->count; j++)
			if(entry->grants[i].key == key
					&& em_uri_same_target(
							entry->grants[i].uri, reached->uris[j]))
				return true;
	return false;
}

/* A peer that is cut off relies on the first being kept. */
static bool drop_unsent(em_entry_t *entry, const void *reached)
{
	const em_entry_t before = *entry;
	bool has_peers = em_lrf_settings.shares > 1;

	entry->grant_count = 0;
	for(size_t i = 0; i < before.grant_count; i++)
		if((has_peers && !i)
				|| was_sent(&before, before.grants[i].key, reached))
			entry->grants[entry->grant_count++] = before.grants[i];
	entry->is_settled = true;
	return entry->grant_count < before.grant_count
		   || (has_peers && !before.is_settled && entry->grant_count > 1);
}

bool em_lrf_call_went_to(
		const em_lrf_call_t *call, const em_span_t *psap_uris, size_t count)
{
	return report(call, drop_unsent, &(reached_t){psap_uris, count});
}

/* Written even if a peer said it first: our last word may have crossed its. */
static bool end(em_entry_t *entry, const void *unused)
{
	(void)unused;
	if(!entry->has_ended)
		entry->ends_at = time(NULL);
	entry->has_ended = true;
	em_ledger_touch(entry);
	return true;
}

bool em_lrf_call_has_ended(const em_lrf_call_t *call)
{
	return report(call, end, NULL);
}

/* True if that is a change. A spare key gets its PSAP when that is tried. */
static bool add_grant(em_entry_t *entry, const em_grant_t *grant)
{
	size_t i = 0;

	while(i < entry->grant_count && entry->grants[i].key != grant->key)
		i++;
	if(i == EM_COUNT(entry->grants)
			|| (i < entry->grant_count
					&& (entry->grants[i].uri.len || !grant->uri.len)))
		return false;
	entry->grants[i] = *grant;
	entry->grant_count += i == entry->grant_count;
	return true;
}

static void add_hearsay(const em_lrf_call_t *call, const em_grant_t *grant)
{
	em_entry_name_t name =
			em_entry_name(call->call_id, call->caller_tag, EM_HEARSAY);
	em_entry_t entry;

	if(!em_entry_get(&name, &entry))
		entry = (em_entry_t){.name = name,
				.call_id = call->call_id,
				.caller_tag = call->caller_tag,
				.ecscf = call->ecscf,
				.redirected_at = time(NULL),
				.ends_at = time(NULL) + em_lrf_settings.lrf_call_lifetime};
	if(add_grant(&entry, grant))
		em_entry_put(&entry, true);
	em_ledger_adopt(&entry);
	em_entry_free(&entry);
}

void em_lrf_call_holds(
		const em_lrf_call_t *call, uint64_t key, em_span_t psap_uri)
{
	em_ledger_lock();
	if(!is_granted(call->call_id, call->caller_tag, key))
		add_hearsay(call, &(em_grant_t){key, psap_uri, EM_NO_SPAN});
	em_ledger_unlock();
}

void em_lrf_key_was_used(uint64_t key)
{
	em_ledger_lock();
	em_ledger_put_last(key);
	em_ledger_unlock();
}

static void visit_entry(const em_entry_t *entry, void *context)
{
	const walk_t *walk = context;

	if(!entry->has_ended)
		walk->visit(&(em_lrf_call_t){entry->call_id, entry->caller_tag,
							entry->ecscf},
				entry->redirected_at, walk->context);
}

void em_lrf_for_each_call(em_lrf_visit_t *visit, void *context)
{
	em_entry_for_each(visit_entry, &(walk_t){visit, context});
}
