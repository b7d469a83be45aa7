/* SPDX-License-Identifier: GPL-2.0-or-later */
/* psaps.csv, and the PSAPs that other files name. */
#include "../sip/uri.h"
#include "csv.h"
#include "hours_column.h"
#include "keys.h"
#include "scope.h"
#include "values.h"

#define MAX_WEIGHT 1000000

enum
{
	ID,
	URI,
	NAME,
	VIA,
	FALLBACK,
	DELIVERY,
	WEIGHT,
	HOURS,
	ZONE,
	SERVICE,
	EFFECTIVE,
	EXPIRE,
	KEYS
};

/* A fallback may be listed further down, so these are resolved last. */
typedef struct
{
	uint32_t psap;
	em_span_t fallback;
	size_t line;
} link_t;

typedef struct
{
	em_array_t links; /* one for each row so far */
	em_hours_index_t hours;
} reading_t;

static em_psap_record_t *record_of(em_loader_t *loader, uint32_t index)
{
	return &EM_ITEMS(loader->draft.psaps, em_psap_record_t)[index];
}

static em_span_t in_lower_case(em_span_t id, char lower[EM_MAX_VALUE_BYTES])
{
	for(size_t i = 0; i < id.len; i++)
		lower[i] = em_lower(id.s[i]);
	return em_span(lower, id.len);
}

uint32_t em_load_find_psap(const em_loader_t *loader, em_span_t id)
{
	uint32_t psap = em_dictionary_get(&loader->draft.psap_ids, id);
	char lower[EM_MAX_VALUE_BYTES];

	if(psap != EM_NONE)
		return psap;
	return em_dictionary_get(&loader->lower_case_ids, in_lower_case(id, lower));
}

static int add_if_new(em_loader_t *loader, em_dictionary_t *dictionary,
		em_span_t key, uint32_t psap)
{
	if(!key.len || em_dictionary_get(dictionary, key) != EM_NONE)
		return 0;
	return em_load_key(loader, dictionary, key, psap);
}

static int add_psap(em_loader_t *loader, em_span_t id, em_span_t uri,
		em_span_t name, uint32_t *index)
{
	em_tables_t *draft = &loader->draft;
	em_psap_record_t psap = {
			.view.weight = 1, .fallback = EM_NONE, .next_gateway = EM_NONE};
	char lower[EM_MAX_VALUE_BYTES];

	*index = (uint32_t)draft->counts.psaps;
	if(em_load_text(loader, id, &psap.id) < 0
			|| em_load_text(loader, uri, &psap.uri) < 0
			|| em_load_text(loader, name, &psap.name) < 0
			|| em_load_add(loader, &draft->psaps, &psap, sizeof(psap)) < 0)
		return -1;
	draft->counts.psaps++;
	if(add_if_new(loader, &draft->psap_ids, id, *index) < 0
			|| add_if_new(loader, &loader->lower_case_ids,
					   in_lower_case(id, lower), *index)
					   < 0)
		return -1;
	return add_if_new(
			loader, &loader->psap_uris, uri, em_load_find_psap(loader, id));
}

static int check_uri(em_loader_t *loader, em_span_t *uri)
{
	*uri = em_span_unwrap(*uri, '<', '>');
	if(!uri->len)
		return em_load_fail(loader, "uri is empty");
	if(!em_uri_is_routable(*uri))
		return em_load_fail(loader,
				"\"%.*s\" is not a valid sip:, sips: or tel: URI",
				EM_QUOTE(*uri));
	return 0;
}

int em_load_psap_by_id(em_loader_t *loader, em_span_t id, uint32_t *psap)
{
	const em_load_options_t *options = loader->options;

	*psap = em_load_find_psap(loader, id);
	if(*psap != EM_NONE)
		return 0;
	if(!id.len)
		return em_load_fail(loader, "psap is empty");
	em_load_fail(loader, "PSAP \"%.*s\" is not in psaps.csv", EM_QUOTE(id));
	if(!options->unknown_psap)
		return -1;
	options->unknown_psap(options->context, loader->error->text);
	return add_psap(loader, id, EM_NO_SPAN, EM_NO_SPAN, psap);
}

int em_load_psap_by_uri(
		em_loader_t *loader, em_span_t uri, em_span_t name, uint32_t *psap)
{
	if(check_uri(loader, &uri) < 0)
		return -1;
	*psap = em_dictionary_get(&loader->psap_uris, uri);
	return *psap == EM_NONE ? add_psap(loader, uri, uri, name, psap) : 0;
}

/* Only a warning: a file may have had such a column for another purpose. */
static void read_delivery(em_loader_t *loader, em_span_t value, em_psap_t *psap)
{
	if(em_delivery_parse(value, &psap->delivery))
		psap->has_delivery = value.len > 0;
	else
		em_load_warn(loader,
				"delivery \"%.*s\" is not ims, sip or plain, and is left out",
				EM_QUOTE(value));
}

static uint32_t read_weight(em_loader_t *loader, em_span_t value)
{
	uint64_t weight = 1;

	if(!value.len
			|| (em_span_to_uint(em_value_digits(value), 10, &weight)
					&& weight <= MAX_WEIGHT))
		return (uint32_t)weight;
	em_load_warn(loader,
			"weight \"%.*s\" is not a whole number up to %d, and is left out",
			EM_QUOTE(value), MAX_WEIGHT);
	return 1;
}

static int read_keys(
		em_loader_t *loader, em_span_t value, em_psap_record_t *row)
{
	em_error_t error;
	em_pool_t pool;

	if(em_pool_parse(value, &pool, &error) < 0)
		em_load_warn(loader, "keys \"%.*s\" %s, and is left out",
				EM_QUOTE(value), error.text);
	return pool.size ? em_load_text(loader, value, &row->keys) : 0;
}

static int read_terms(em_loader_t *loader, reading_t *reading,
		const em_span_t *values, em_psap_record_t *row)
{
	row->view.via_ibcf = values[VIA].len > 0;
	row->view.weight = read_weight(loader, values[WEIGHT]);
	read_delivery(loader, values[DELIVERY], &row->view);
	if(read_keys(loader, values[KEYS], row) < 0)
		return -1;
	row->has_roster = values[SERVICE].len || values[EFFECTIVE].len
					  || values[EXPIRE].len || values[HOURS].len;
	if(!row->has_roster)
		return 0;
	if(em_load_scope(loader, values[SERVICE], values[EFFECTIVE], values[EXPIRE],
			   &row->scope)
			< 0)
		return -1;
	return em_load_hours(
			loader, &reading->hours, values[HOURS], values[ZONE], &row->hours);
}

static link_t *link_of(const reading_t *reading, uint32_t psap)
{
	return &EM_ITEMS(reading->links, link_t)[psap];
}

static int fail_duplicate(
		em_loader_t *loader, em_span_t id, const link_t *first)
{
	return em_load_fail(loader,
			"duplicate id \"%.*s\": line %zu has it too, with another fallback "
			"or via",
			EM_QUOTE(id), first->line);
}

static bool has_same_terms(const em_psap_record_t *a, const em_psap_record_t *b)
{
	return a->has_roster == b->has_roster && a->hours == b->hours
		   && em_scope_equal(&a->scope, &b->scope);
}

/* Finds the last gateway so far of the PSAP that begins at *last; EM_NONE if
 * the row repeats one of them. */
static int find_place(em_loader_t *loader, const reading_t *reading,
		const em_span_t *values, const em_psap_record_t *row, uint32_t *last)
{
	em_span_t uri = em_span_unwrap(values[URI], '<', '>');
	size_t count = 0;

	for(uint32_t next = *last; next != EM_NONE; count++) {
		const em_psap_record_t *other = record_of(loader, *last = next);
		bool same =
				em_span_equal(uri, em_stored_text(&loader->draft, other->uri));

		if(same && other->view.via_ibcf != row->view.via_ibcf)
			return fail_duplicate(loader, values[ID], link_of(reading, next));
		if(same && has_same_terms(other, row)) {
			*last = EM_NONE;
			return 0;
		}
		next = other->next_gateway;
	}
	if(count == EM_MAX_GATEWAYS)
		return em_load_fail(loader,
				"id \"%.*s\" has more than the limit of %d rows",
				EM_QUOTE(values[ID]), EM_MAX_GATEWAYS);
	return 0;
}

/* The gateways of a PSAP have one fallback, which any of their rows may give.
 */
static int share_fallback(
		em_loader_t *loader, const em_span_t *values, link_t *first)
{
	if(!first->fallback.len)
		first->fallback = values[FALLBACK];
	if(values[FALLBACK].len
			&& !em_span_equal(values[FALLBACK], first->fallback))
		return fail_duplicate(loader, values[ID], first);
	return 0;
}

static void warn_of_other_name(
		em_loader_t *loader, const em_span_t *values, const link_t *first)
{
	em_span_t name = em_stored_text(
			&loader->draft, record_of(loader, first->psap)->name);

	if(name.len && values[NAME].len && !em_span_equal(name, values[NAME]))
		em_load_warn(loader,
				"id \"%.*s\" is on line %zu under another name; the two are "
				"read "
				"as gateways of one PSAP",
				EM_QUOTE(values[ID]), first->line);
}

static int add_row(em_loader_t *loader, reading_t *reading,
		const em_span_t *values, em_psap_record_t *row, uint32_t last)
{
	link_t link = {0, last == EM_NONE ? values[FALLBACK] : EM_NO_SPAN,
			loader->position};
	em_psap_record_t *added;

	if(add_psap(loader, values[ID], em_span_unwrap(values[URI], '<', '>'),
			   values[NAME], &link.psap)
			< 0)
		return -1;
	added = record_of(loader, link.psap);
	added->view = row->view;
	added->keys = row->keys;
	added->has_roster = row->has_roster;
	added->scope = row->scope;
	added->hours = row->hours;
	if(last != EM_NONE)
		record_of(loader, last)->next_gateway = link.psap;
	return em_load_add(loader, &reading->links, &link, sizeof(link));
}

static int read_row(em_loader_t *loader, const em_span_t *values, void *reading)
{
	uint32_t first = em_dictionary_get(&loader->draft.psap_ids, values[ID]);
	em_psap_record_t row = {.hours = EM_NONE};
	em_span_t uri = values[URI];
	uint32_t last = first;

	if(!values[ID].len)
		return em_load_fail(loader, "id is empty");
	if(check_uri(loader, &uri) < 0)
		return -1;
	if(values[VIA].len && !em_span_is(values[VIA], "ibcf"))
		return em_load_fail(loader, "via \"%.*s\" is neither ibcf nor empty",
				EM_QUOTE(values[VIA]));
	if(read_terms(loader, reading, values, &row) < 0)
		return -1;
	if(first == EM_NONE)
		return add_row(loader, reading, values, &row, EM_NONE);
	if(share_fallback(loader, values, link_of(reading, first)) < 0
			|| find_place(loader, reading, values, &row, &last) < 0)
		return -1;
	if(last == EM_NONE)
		return 0;
	warn_of_other_name(loader, values, link_of(reading, first));
	return add_row(loader, reading, values, &row, last);
}

static int link_fallbacks(em_loader_t *loader, em_array_t links)
{
	for(size_t i = 0; i < EM_LENGTH(links, link_t); i++) {
		const link_t *link = &EM_ITEMS(links, link_t)[i];
		uint32_t fallback = EM_NONE;

		loader->position = link->line;
		if(link->fallback.len
				&& em_load_psap_by_id(loader, link->fallback, &fallback) < 0)
			return -1;
		record_of(loader, link->psap)->fallback = fallback;
	}
	return 0;
}

static bool has_row_in_force(em_loader_t *loader, uint32_t index)
{
	for(; index != EM_NONE; index = record_of(loader, index)->next_gateway)
		if(!record_of(loader, index)->has_roster
				|| time(NULL) < record_of(loader, index)->scope.expire)
			return true;
	return false;
}

static void warn_of_expired(em_loader_t *loader, em_array_t links)
{
	for(uint32_t i = 0; i < EM_LENGTH(links, link_t); i++) {
		em_span_t id = em_stored_text(&loader->draft, record_of(loader, i)->id);

		loader->position = EM_ITEMS(links, link_t)[i].line;
		if(!has_row_in_force(loader, i)
				&& !has_row_in_force(loader, em_load_find_psap(loader, id)))
			em_load_warn(loader,
					"PSAP \"%.*s\" has expired, and is tried after the default",
					EM_QUOTE(id));
	}
}

int em_read_psaps(em_loader_t *loader, em_contents_t contents)
{
	static const em_csv_format_t format = {
			.columns = {[ID] = {"id", true, NULL},
					[URI] = {"uri", true, NULL},
					[NAME] = {"name", false, NULL},
					[VIA] = {"via", false, NULL},
					[FALLBACK] = {"fallback", false, NULL},
					[DELIVERY] = {"delivery", false, NULL},
					[WEIGHT] = {"weight", false, NULL},
					[HOURS] = {"hours", false, NULL},
					[ZONE] = {"timezone", false, "tz"},
					[SERVICE] = {EM_SERVICE_COLUMN},
					[EFFECTIVE] = {EM_EFFECTIVE_COLUMN},
					[EXPIRE] = {EM_EXPIRE_COLUMN},
					[KEYS] = {"keys", false, NULL}},
			.first_lenient = DELIVERY,
			.max_rows = EM_MAX_ROWS,
			.read_row = read_row};
	reading_t reading = {0};
	int result = em_csv_read(loader, contents, &format, &reading);

	if(result == 0)
		warn_of_expired(loader, reading.links);
	if(result == 0)
		result = link_fallbacks(loader, reading.links);
	em_array_free(&reading.links, loader->options->scratch);
	em_hours_index_free(loader, &reading.hours);
	return result;
}

const em_psap_t *em_tables_psap(const em_tables_t *tables, size_t index)
{
	return &EM_ITEMS(tables->psaps, const em_psap_record_t)[index].view;
}

const em_psap_t *em_tables_find_psap(const em_tables_t *tables, em_span_t id)
{
	uint32_t index = em_dictionary_get(&tables->psap_ids, id);

	return index == EM_NONE ? NULL : em_tables_psap(tables, index);
}
