/* SPDX-License-Identifier: GPL-2.0-or-later */
/* *.geojson: features and their properties (RFC 7946 3.2, NENA-STA-006). */
#include "properties.h"
#include "values.h"

#include <stdio.h>

#define RECORD_SEPARATOR '\x1e' /* RFC 8142 */

typedef struct
{
	em_loader_t *loader;
	em_json_reader_t json;
	uint32_t file;
	size_t features;
	em_tally_t shapeless, other_service;
	em_properties_t properties;
} reading_t;

/* A property as text, even if the file has a number. */
typedef struct
{
	em_span_t text;
	char digits[32];
} property_t;

static int read_property(em_loader_t *loader, json_t *object, const char *name,
		property_t *property)
{
	json_t *value = em_json_member(object, name);

	property->text = em_value_unless_null(em_json_string(value));
	if(json_is_number(value)) {
		(void)snprintf(property->digits, sizeof(property->digits), "%.16g",
				json_number_value(value));
		property->text = em_span_z(property->digits);
	} else if(value && !json_is_string(value)) {
		return em_load_fail(loader, "%s is neither text nor a number", name);
	}
	if(property->text.len > EM_MAX_VALUE_BYTES)
		return em_load_fail(loader, "%s is longer than the limit of %d bytes",
				name, EM_MAX_VALUE_BYTES);
	return 0;
}

/* From the first of two properties that has a value. */
static int read_either(em_loader_t *loader, json_t *object, const char *name,
		const char *other_name, property_t *property)
{
	if(read_property(loader, object, name, property) < 0)
		return -1;
	return property->text.len
				   ? 0
				   : read_property(loader, object, other_name, property);
}

static int read_time(em_loader_t *loader, json_t *properties, const char *name,
		const char *otherwise, int64_t *time)
{
	property_t value;

	if(read_property(loader, properties, name, &value) < 0)
		return -1;
	if(!value.text.len)
		value.text = em_span_z(otherwise);
	if(value.text.len && !em_value_to_time(value.text, time))
		return em_load_fail(loader,
				"%s \"%.*s\" is not a date like 2030-01-31 or "
				"2030-01-31T06:00:00Z",
				name, EM_QUOTE(value.text));
	return 0;
}

static int read_period(
		em_loader_t *loader, json_t *properties, em_area_record_t *area)
{
	area->effective = EM_SINCE_EVER;
	area->expire = EM_FOR_EVER;
	if(read_time(loader, properties, "Effective", loader->terms.effective,
			   &area->effective)
					< 0
			|| read_time(loader, properties, "Expire", loader->terms.expire,
					   &area->expire)
					   < 0)
		return -1;
	if(area->expire <= area->effective)
		em_load_warn(loader, "never in force: Expire is not after Effective");
	else if(area->expire <= 0) /* some tools write 1899-12-30 for no date */
		em_load_warn(loader, "never in force: Expire is before 1970");
	return 0;
}

/* May be NULL. */
static const char *id_property_of(const em_loader_t *loader)
{
	return *loader->terms.id_property ? loader->terms.id_property
									  : loader->options->id_property;
}

static int read_psap_id(em_loader_t *loader, json_t *feature, property_t *id)
{
	const char *name = id_property_of(loader);
	json_t *properties = em_json_member(feature, "properties");

	id->text = EM_NO_SPAN;
	if(name && *name && read_property(loader, properties, name, id) < 0)
		return -1;
	if(!id->text.len && em_span_is(em_span_z(name), "id")
			&& read_property(loader, feature, "id", id) < 0)
		return -1;
	return id->text.len ? 0 : read_property(loader, properties, "psap", id);
}

static int read_psap(
		em_loader_t *loader, json_t *feature, em_span_t name, uint32_t *psap)
{
	const char *id_property = id_property_of(loader);
	property_t value;

	if(read_psap_id(loader, feature, &value) < 0)
		return -1;
	if(value.text.len)
		return em_load_psap_by_id(loader, value.text, psap);
	if(read_property(loader, em_json_member(feature, "properties"),
			   "ServiceURI", &value)
			< 0)
		return -1;
	if(value.text.len)
		return em_load_psap_by_uri(loader, value.text, name, psap);
	if(id_property && *id_property)
		return em_load_fail(loader,
				"names no PSAP: it has no property %s, psap or ServiceURI",
				id_property);
	return em_load_fail(loader,
			"names no PSAP: it needs a property psap or ServiceURI, or "
			"files.csv or psap_id_property must name the one that holds its "
			"id");
}

static void count_area(
		reading_t *reading, em_span_t service, em_span_t name, uint32_t psap)
{
	const em_tables_t *draft = &reading->loader->draft;
	em_properties_t *seen = &reading->properties;

	seen->without_service += !service.len;
	seen->without_psap +=
			psap == EM_NONE
			|| !EM_ITEMS(draft->psaps, em_psap_record_t)[psap].uri.len;
	if(reading->loader->options->remark)
		seen->named_for_fire += em_names_rescue_service(name);
}

static int add_area(reading_t *reading, json_t *feature, em_span_t service,
		em_area_details_t *details)
{
	em_loader_t *loader = reading->loader;
	em_tables_t *draft = &loader->draft;
	json_t *properties = em_json_member(feature, "properties");
	em_area_record_t area = {.psap = EM_NONE,
			.file = reading->file,
			.feature = (uint32_t)reading->features};
	property_t name;
	int result;

	if(em_load_service(loader, service, &area.service) < 0
			|| read_either(loader, properties, "DsplayName", "name", &name) < 0
			|| em_properties_note(loader, &reading->properties, properties) < 0)
		return -1;
	result = read_psap(loader, feature, name.text, &area.psap);
	count_area(reading, service, name.text, area.psap);
	if(result < 0 || read_period(loader, properties, &area) < 0
			|| em_load_text(loader, name.text, &details->name) < 0
			|| em_load_add(loader, &draft->areas, &area, sizeof(area)) < 0)
		return -1;
	draft->counts.areas++;
	return em_load_add(loader, &draft->area_details, details, sizeof(*details));
}

/* Layers that an export may hold beside the emergency ones. */
static bool is_other_service(em_span_t urn)
{
	static const char *const others[] = {"urn:service:counseling",
			"urn:service:test.", "urn:emergency:service:test.",
			"urn:emergency:service:additionalData",
			"urn:emergency:service:serviceAgencyLocator",
			"urn:emergency:service:agencyLocator"};

	for(size_t i = 0; i < EM_COUNT(others); i++)
		if(em_span_take(&urn, others[i]))
			return true;
	return false;
}

static int load_feature(reading_t *reading, json_t *feature)
{
	em_loader_t *loader = reading->loader;
	em_area_details_t details = {0};
	property_t service;

	if(!em_json_member(feature, "geometry")
			&& !em_span_is(
					em_json_string(em_json_member(feature, "type")), "Feature"))
		return em_load_fail(loader, "not a GeoJSON Feature");
	if(read_either(loader, em_json_member(feature, "properties"), "ServiceURN",
			   "service", &service)
			< 0)
		return -1;
	if(!service.text.len)
		service.text = em_span_z(loader->terms.service);
	if(is_other_service(service.text)) {
		em_load_tally(loader, &reading->other_service);
		return 0;
	}
	if(em_load_geometry(loader, em_json_member(feature, "geometry"), &details)
			< 0)
		return -1;
	if(details.polygons)
		return add_area(reading, feature, service.text, &details);
	em_load_tally(loader, &reading->shapeless);
	return 0;
}

static int read_feature(reading_t *reading)
{
	em_loader_t *loader = reading->loader;
	json_t *feature;

	loader->position = ++reading->features;
	feature = em_json_next(&reading->json);
	if(!feature)
		return -1;
	em_load_progress(loader,
			(size_t)(reading->json.rest.s - reading->json.text.s),
			reading->json.text.len);
	if(load_feature(reading, feature) < 0)
		return em_load_go_on(loader);
	if(loader->draft.counts.areas > EM_MAX_AREAS)
		return em_load_fail(
				loader, "more than the limit of %d areas", EM_MAX_AREAS);
	return 0;
}

/* After the opening bracket. */
static int read_features(reading_t *reading)
{
	if(em_json_take(&reading->json, ']'))
		return 0;
	do {
		if(read_feature(reading) < 0)
			return -1;
	} while(em_json_take(&reading->json, ','));
	reading->loader->position = 0;
	return em_json_expect(&reading->json, ']');
}

/* GeoJSON of 2008 may name its reference system. NAD83, ETRS89 and GDA are
 * within about two metres of WGS 84. */
static int check_crs(em_loader_t *loader, json_t *crs)
{
	static const char *const degrees[] = {"CRS84", "CRS84h", "CRS83", "4326",
			"4979", "4269", "6318", "4617", "4258", "4283", "7844"};
	em_span_t name = em_json_string(
			em_json_member(em_json_member(crs, "properties"), "name"));
	em_span_t code = name;

	for(size_t i = 0; i < name.len; i++)
		if(name.s[i] == ':' || name.s[i] == '/')
			code = em_span_skip(name, i + 1);
	for(size_t i = 0; i < EM_COUNT(degrees); i++)
		if(!name.len || em_span_is(code, degrees[i]))
			return 0;
	return em_load_fail(loader,
			"the coordinates are in %.*s, projected or on another datum: "
			"convert to WGS 84 (ogr2ogr -t_srs EPSG:4326)",
			EM_QUOTE(name));
}

/* 1 if the member held the features, else 0. */
static int read_member(reading_t *reading)
{
	json_t *value = em_json_next(&reading->json);
	bool is_features = em_span_is(em_json_string(value), "features");
	bool is_crs = em_span_is(em_json_string(value), "crs");

	if(!value || em_json_expect(&reading->json, ':') < 0)
		return -1;
	if(is_features)
		return em_json_expect(&reading->json, '[') < 0
							   || read_features(reading) < 0
					   ? -1
					   : 1;
	value = em_json_next(&reading->json);
	if(!value)
		return -1;
	return is_crs ? check_crs(reading->loader, value) : 0;
}

/* A FeatureCollection, a list of features, or one feature. */
static int read_document(reading_t *reading)
{
	em_span_t start = reading->json.rest;
	bool is_collection = false;

	reading->loader->position = 0;
	if(em_json_take(&reading->json, '['))
		return read_features(reading);
	if(em_json_expect(&reading->json, '{') < 0)
		return -1;
	if(em_json_take(&reading->json, '}'))
		return em_load_fail(reading->loader, "an empty object is not GeoJSON");
	do {
		int result = read_member(reading);

		if(result < 0)
			return -1;
		is_collection |= result;
	} while(em_json_take(&reading->json, ','));
	if(is_collection)
		return em_json_expect(&reading->json, '}');
	reading->json.rest = start;
	return read_feature(reading);
}

static int read_documents(reading_t *reading)
{
	em_loader_t *loader = reading->loader;

	if(!em_span_trim(reading->json.rest).len)
		return em_load_fail(loader, "the file is empty");
	while(em_json_take(&reading->json, RECORD_SEPARATOR)
			|| reading->json.rest.len)
		if(read_document(reading) < 0)
			return -1;
	em_load_progress(loader, reading->json.text.len, reading->json.text.len);
	em_load_warn_of(loader, reading->shapeless, "skipped: it has no polygon");
	em_load_warn_of(loader, reading->other_service,
			"skipped: not an emergency service");
	em_properties_report(loader, &reading->properties, id_property_of(loader));
	if(!reading->features)
		em_load_remark(loader, EM_REMARK_MISTAKE, "the map has no features");
	return 0;
}

int em_read_geojson(em_loader_t *loader, em_contents_t contents)
{
	em_span_t text = em_span(contents.s, contents.len);
	reading_t reading = {.loader = loader,
			.json = {.loader = loader, .text = text, .rest = text},
			.file = (uint32_t)EM_LENGTH(loader->draft.files, em_text_t)};
	em_text_t name;
	int result;

	loader->unit = "feature";
	if(em_load_text(loader, em_span_z(loader->file), &name) < 0
			|| em_load_add(loader, &loader->draft.files, &name, sizeof(name))
					   < 0)
		return -1;
	result = read_documents(&reading);
	em_json_close(&reading.json);
	em_properties_free(loader, &reading.properties);
	return result;
}
