/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A list is enough: a miss costs a box test for each entry, and then a request
 * that takes a thousand times as long. */
#include "lost_cache.h"

#include "../tables/values.h"
#include "lost_boundary.h"

typedef struct em_lost_entry
{
	struct em_lost_entry *next;
	time_t stored_at, expires_at;
	em_lost_query_t asked;
	em_boundary_t boundary;
	em_mapping_t mapping;
} entry_t;

static bool is_same_place(const em_lost_query_t *a, const em_lost_query_t *b)
{
	if(a->civic.used != b->civic.used)
		return false;
	if(!a->civic.used)
		return a->point.lat == b->point.lat && a->point.lon == b->point.lon;
	for(em_civic_field_t field = 0; field < EM_CIVIC_FIELDS; field++)
		if(!em_span_equal(em_civic_get(&a->civic, field),
				   em_civic_get(&b->civic, field)))
			return false;
	return true;
}

static bool answers(const entry_t *entry, const em_lost_query_t *query)
{
	return strcmp(entry->asked.service.urn, query->service.urn) == 0
		   && (is_same_place(&entry->asked, query)
				   || em_boundary_holds(&entry->boundary, query));
}

/* A clock that is set back must not lengthen a life. */
static bool is_fresh(const entry_t *entry, time_t now)
{
	return now >= entry->stored_at && now < entry->expires_at;
}

static void push(em_lost_cache_t *cache, entry_t *entry)
{
	entry->next = cache->entries;
	cache->entries = entry;
}

static entry_t *unlink_entry(entry_t **link)
{
	entry_t *entry = *link;

	*link = entry->next;
	return entry;
}

static void drop(em_lost_cache_t *cache, entry_t **link)
{
	entry_t *entry = unlink_entry(link);

	em_boundary_free(&entry->boundary, cache->alloc);
	em_free(cache->alloc, entry);
}

const em_mapping_t *em_lost_cache_find(
		em_lost_cache_t *cache, const em_lost_query_t *query, time_t now)
{
	entry_t **found = NULL;

	for(entry_t **link = &cache->entries; *link; link = &(*link)->next) {
		if(!is_fresh(*link, now) || !answers(*link, query))
			continue;
		if(!found)
			found = link;
		else if(strcmp((*found)->mapping.uri, (*link)->mapping.uri) != 0)
			return NULL; /* boundaries overlap: only the server knows */
	}
	if(!found)
		return NULL;
	push(cache, unlink_entry(found));
	return &cache->entries->mapping;
}

/* NO-CACHE, like anything else that is not a time, expires at once. */
static time_t expiry(
		const em_lost_cache_t *cache, const em_xml_node_t *mapping, time_t now)
{
	em_span_t expires = em_xml_attribute(mapping, "expires");
	time_t latest = now + cache->max_age_s;
	int64_t stated;

	if(em_span_is(expires, "NO-EXPIRATION"))
		return latest;
	if(!em_value_to_time(expires, &stated))
		return now;
	return stated < latest ? (time_t)stated : latest;
}

/* Within the boundary of a substitute (5.4), other places may well have the
 * service that was asked for. */
static bool boundary_applies(const entry_t *entry)
{
	return !entry->mapping.warning[0]
		   && strcmp(entry->mapping.service.urn, entry->asked.service.urn) == 0;
}

static void drop_superseded(
		em_lost_cache_t *cache, const em_lost_query_t *query, time_t now)
{
	for(entry_t **link = &cache->entries; *link;) {
		if(!is_fresh(*link, now) || answers(*link, query))
			drop(cache, link);
		else
			link = &(*link)->next;
	}
}

static void drop_excess(em_lost_cache_t *cache)
{
	size_t entries = 0;
	size_t vertices = 0;

	for(entry_t **link = &cache->entries; *link;) {
		size_t own = em_boundary_vertices(&(*link)->boundary);

		if(entries == cache->max_entries
				|| vertices + own > cache->max_vertices) {
			drop(cache, link);
			continue;
		}
		entries++;
		vertices += own;
		link = &(*link)->next;
	}
}

void em_lost_cache_add(em_lost_cache_t *cache, const em_lost_query_t *query,
		const em_lost_answer_t *answer, time_t now)
{
	time_t expires_at = expiry(cache, answer->element, now);
	entry_t *entry;

	drop_superseded(cache, query, now);
	if(expires_at <= now || em_mapping_is_default(&answer->mapping))
		return;
	entry = em_allocate(cache->alloc, sizeof(*entry));
	if(!entry)
		return;
	*entry = (entry_t){.stored_at = now,
			.expires_at = expires_at,
			.asked = *query,
			.mapping = answer->mapping};
	if(boundary_applies(entry))
		em_boundary_read(
				answer->element, query, cache->alloc, &entry->boundary);
	push(cache, entry);
	drop_excess(cache);
}

void em_lost_cache_clear(em_lost_cache_t *cache)
{
	while(cache->entries)
		drop(cache, &cache->entries);
}
