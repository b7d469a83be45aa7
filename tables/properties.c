/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "properties.h"

#include "../base/buf.h"
#include "name_list.h"
#include "values.h"

#include <stdio.h>

#define MAX_PROPERTIES 1000
#define SAMPLE_FEATURES 5000 /* in which repeated values are looked for */
#define READ \
	"psap ServiceURI ServiceURN service DsplayName name Effective Expire"

typedef struct
{
	char name[128];
	size_t filled, known_ids, services;
	bool repeats;
} property_t;

static int find_property(em_loader_t *loader, em_properties_t *seen,
		em_span_t name, uint32_t *index)
{
	property_t fresh = {.filled = 0};

	*index = em_dictionary_get(&seen->names, name);
	if(*index != EM_NONE || !name.len || seen->names.count == MAX_PROPERTIES)
		return 0;
	*index = (uint32_t)seen->names.count;
	(void)snprintf(fresh.name, sizeof(fresh.name), "%.*s", EM_QUOTE(name));
	if(em_load_add(loader, &seen->list, &fresh, sizeof(fresh)) < 0)
		return -1;
	return em_load_key(loader, &seen->names, name, *index);
}

static int note_text(em_loader_t *loader, em_properties_t *seen, uint32_t index,
		em_span_t text)
{
	property_t *property = &EM_ITEMS(seen->list, property_t)[index];
	uint32_t psap = em_load_find_psap(loader, text);
	char storage[EM_MAX_VALUE_BYTES + 16];
	em_buf_t key = em_buf_fixed(storage, sizeof(storage));
	em_service_t service;

	property->filled++;
	property->known_ids +=
			psap != EM_NONE
			&& EM_ITEMS(loader->draft.psaps, em_psap_record_t)[psap].uri.len;
	property->services += em_value_to_service(text, &service);
	if(property->repeats || seen->features > SAMPLE_FEATURES)
		return 0;
	em_buf_printf(&key, "%u %.*s", index, EM_FMT(text));
	property->repeats =
			em_dictionary_get(&seen->values, em_buf_span(&key)) != EM_NONE;
	return property->repeats
				   ? 0
				   : em_load_key(loader, &seen->values, em_buf_span(&key), 0);
}

static int note_property(em_loader_t *loader, em_properties_t *seen,
		const char *name, const json_t *value)
{
	em_span_t text = em_value_unless_null(em_json_string(value));
	char digits[32];
	uint32_t index;

	if(find_property(loader, seen, em_span_z(name), &index) < 0)
		return -1;
	if(json_is_number(value)) {
		(void)snprintf(
				digits, sizeof(digits), "%.16g", json_number_value(value));
		text = em_span_z(digits);
	}
	if(index == EM_NONE || !text.len || text.len > EM_MAX_VALUE_BYTES)
		return 0;
	return note_text(loader, seen, index, text);
}

int em_properties_note(
		em_loader_t *loader, em_properties_t *seen, json_t *properties)
{
	if(!loader->options->remark)
		return 0;
	seen->features++;
	for(void *member = json_object_iter(properties); member;
			member = json_object_iter_next(properties, member))
		if(note_property(loader, seen, json_object_iter_key(member),
				   json_object_iter_value(member))
				< 0)
			return -1;
	return 0;
}

static bool is_lower(char c)
{
	return c >= 'a' && c <= 'z';
}

/* "FirePolygon" and "county_fire" have the word fire; "Firenze" has not. */
static bool has_word(em_span_t name, em_span_t words)
{
	for(size_t start = 0, end = 1; start < name.len; end++) {
		if(end < name.len && em_is_alpha(name.s[end - 1])
				&& em_is_alpha(name.s[end])
				&& (is_lower(name.s[end]) || !is_lower(name.s[end - 1])))
			continue;
		if(em_list_has(words, em_span(name.s + start, end - start)))
			return true;
		start = end;
	}
	return false;
}

bool em_names_rescue_service(em_span_t name)
{
	return has_word(name,
			EM_SPAN("fire,ems,ambulance,feuerwehr,rettungsdienst,pompiers,samu,"
					"bomberos,brandweer,firepolygon,emspolygon"));
}

static void remark_on_layer(em_loader_t *loader, const em_properties_t *seen)
{
	em_span_t file = em_span_z(loader->file);

	if(seen->without_service
			&& (em_names_rescue_service(file)
					|| has_word(file,
							EM_SPAN("police,law,sheriff,polizei,policia,"
									"politie,"
									"gendarmerie,coastguard,policepolygon"))
					|| seen->named_for_fire == seen->features))
		em_load_remark(loader, EM_REMARK_MISTAKE,
				"it seems to be the map of one service, but %zu of its areas "
				"name none and so take every call: give the file a service in "
				"files.csv",
				seen->without_service);
}

/* The property that it seems meant as, or NULL. */
static const char *meant_as(const property_t *property)
{
	static const char *const names[] = {"service", "Effective", "Expire"};

	for(size_t i = 0; property->filled && i < EM_COUNT(names); i++)
		if(em_name_is_among(
				   em_span_z(property->name), em_lookalikes_of(names[i])))
			return names[i];
	return property->filled && property->services == property->filled
				   ? "service"
				   : NULL;
}

static void remark_on_unread(em_loader_t *loader, const em_properties_t *seen,
		const char *id_property)
{
	em_name_list_t others = {0};

	for(size_t i = 0; i < EM_LENGTH(seen->list, property_t); i++) {
		const property_t *property = &EM_ITEMS(seen->list, property_t)[i];
		em_span_t name = em_span_z(property->name);
		const char *meant = meant_as(property);

		if(em_name_is_among(name, READ)
				|| em_names_match(name, em_span_z(id_property)))
			continue;
		if(meant && (seen->without_service || strcmp(meant, "service") != 0))
			em_load_remark(loader, EM_REMARK_MISTAKE,
					"property \"%s\" is not read: if calls are to be routed on "
					"it, name it %s",
					property->name, meant);
		else
			em_name_list_add(&others, name);
	}
	if(others.count)
		em_load_remark(loader, EM_REMARK_UNREAD,
				"properties that are not read: %s", em_name_list_end(&others));
}

static void suggest_ids(em_loader_t *loader, const em_properties_t *seen)
{
	em_name_list_t matching = {0};
	em_name_list_t unique = {0};

	for(size_t i = 0; i < EM_LENGTH(seen->list, property_t); i++) {
		const property_t *property = &EM_ITEMS(seen->list, property_t)[i];
		em_error_t words;

		em_fail(&words, "%s (%zu of %zu are in psaps.csv)", property->name,
				property->known_ids, seen->features);
		if(property->known_ids > seen->features - seen->without_psap)
			em_name_list_add(&matching, em_span_z(words.text));
		else if(property->filled == seen->features && !property->repeats)
			em_name_list_add(&unique, em_span_z(property->name));
	}
	if(matching.count || (unique.count && seen->without_psap == seen->features))
		em_load_remark(loader, EM_REMARK_HINT,
				"these could serve as its id_property in files.csv: %s",
				em_name_list_end(matching.count ? &matching : &unique));
}

void em_properties_report(em_loader_t *loader, const em_properties_t *seen,
		const char *id_property)
{
	loader->position = 0;
	remark_on_layer(loader, seen);
	remark_on_unread(loader, seen, id_property);
	if(seen->without_psap)
		suggest_ids(loader, seen);
}

void em_properties_free(em_loader_t *loader, em_properties_t *seen)
{
	em_array_free(&seen->list, loader->options->scratch);
	em_dictionary_free(&seen->names, loader->options->scratch);
	em_dictionary_free(&seen->values, loader->options->scratch);
}
