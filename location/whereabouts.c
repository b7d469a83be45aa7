/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "whereabouts.h"

#include "by_value.h"
#include "coordinates.h"

/* What one pass over the headers gathers. */
typedef struct
{
	em_whereabouts_t *where;
	em_buf_t problems;
	em_conveyance_t conveyance;
	em_span_t geo_uri;
	em_consent_t routing_allowed;
	em_span_t from_old_header; /* the headers from the first Location on */
} reading_t;

/* One refusal outweighs any number of permissions. */
static void add_consent(em_consent_t *consent, em_span_t value)
{
	value = em_span_unwrap(em_span_cut(&value, ';'), '"', '"');
	if(*consent != EM_CONSENT_NO)
		*consent = em_span_is(value, "yes") ? EM_CONSENT_YES : EM_CONSENT_NO;
}

static void read_routing(reading_t *reading, em_span_t list)
{
	do
		add_consent(&reading->where->consent, em_span_cut(&list, ','));
	while(list.len);
}

static bool is_http(em_span_t uri)
{
	for(size_t i = 0; i < uri.len; i++)
		if((unsigned char)uri.s[i] <= ' ' || uri.s[i] == '\x7f')
			return false;
	return (em_span_take(&uri, "https://") || em_span_take(&uri, "http://"))
		   && uri.len;
}

/* With its scheme, or with none at all. */
static bool is_cid(em_span_t uri)
{
	return em_span_take(&uri, "cid:") || !memchr(uri.s, ':', uri.len);
}

static em_span_t uri_of(em_span_t value, em_span_t *params)
{
	em_address_t address;

	em_address_parse(value, &address);
	*params = address.params;
	return em_span_unwrap(address.uri, '"', '"');
}

static void note_bad_geo_uri(reading_t *reading)
{
	em_note_problem(&reading->problems, "Geolocation", "a geo URI is unusable");
}

static void read_location_value(reading_t *reading, em_span_t value)
{
	em_conveyance_t *conveyance = &reading->conveyance;
	em_span_t params;
	em_span_t uri = uri_of(value, &params);
	em_span_t rest = uri;
	em_span_t allowed;

	/* The drafts of RFC 6442 also let it stand as a value of its own. */
	if(em_span_take(&rest, "routing-allowed")) {
		params = value;
		uri = EM_NO_SPAN;
	}
	if(em_param_find(params, "routing-allowed", &allowed))
		add_consent(&reading->routing_allowed, allowed);
	if(!uri.len)
		return;
	if(is_cid(uri)) {
		if(conveyance->cid_count < EM_COUNT(conveyance->cids))
			conveyance->cids[conveyance->cid_count++] = uri;
	} else if(em_span_take(&rest, "geo:")) {
		/* Without its '>', digits may be missing too. */
		if(em_span_end(uri) == em_span_end(value))
			note_bad_geo_uri(reading);
		else if(!reading->geo_uri.len)
			reading->geo_uri = rest;
	} else if(is_http(uri)) {
		reading->where->has_reference = true;
	} else {
		em_note_problem(&reading->problems, "Geolocation",
				"a reference is not an http or https URL");
	}
}

static void read_geolocation(reading_t *reading, em_span_t list)
{
	em_span_t value;

	while(em_list_next(&list, ',', &value))
		read_location_value(reading, value);
}

static void read_uncertainty(
		reading_t *reading, em_span_t value, em_shape_t *shape)
{
	double radius_m;

	if(!em_span_to_double(value, &radius_m) || radius_m < 0) {
		shape->size_is_unreadable = true;
		em_note_problem(&reading->problems, "Geolocation",
				"a geo URI's size cannot be read, so only its centre is used");
	} else if(radius_m > 0) {
		shape->kind = EM_SHAPE_CIRCLE;
		shape->radius_m = radius_m;
	}
}

/* RFC 6442 4.1 rules out a geo URI (RFC 5870), but its meaning is plain. */
static void read_geo_uri(reading_t *reading)
{
	em_span_t params = reading->geo_uri;
	em_span_t position = em_span_cut(&params, ';');
	em_shape_t shape = {.kind = EM_SHAPE_POINT};
	em_positions_t centre = {.points = &shape.centroid, .max = 1};
	em_span_t value = EM_SPAN("wgs84");
	em_error_t error;

	em_param_find(params, "crs", &value);
	if(!em_span_is(value, "wgs84")
			|| em_positions_add(&centre, position, &error) < 0
			|| em_point_is_no_fix(shape.centroid)) {
		note_bad_geo_uri(reading);
		return;
	}
	shape.has_altitude = centre.has_altitude;
	shape.altitude_m = centre.altitude_m;
	if(em_param_find(params, "u", &value))
		read_uncertainty(reading, value, &shape);
	reading->where->location.shape = shape;
}

/* An entry that is only an access type leaves nothing out. */
static bool claims_identifier(em_span_t entry)
{
	return em_span_find(entry, EM_SPAN("-3gpp"))
		   || em_span_find(entry, EM_SPAN("-node-id"))
		   || em_span_find(entry, EM_SPAN("-location"));
}

static bool parse_access(reading_t *reading, const char *header,
		em_span_t entry, em_access_t *access)
{
	if(em_access_parse(entry, access))
		return true;
	if(claims_identifier(entry))
		em_note_problem(
				&reading->problems, header, "an identifier is unusable");
	return false;
}

/* A handset's entries must not crowd out the network's. */
static void add_access(reading_t *reading, const em_access_t *access)
{
	em_whereabouts_t *where = reading->where;

	if(where->access_count < EM_MAX_ACCESSES) {
		where->accesses[where->access_count++] = *access;
		return;
	}
	em_note_problem(
			&reading->problems, "P-Access-Network-Info", "too many entries");
	for(size_t i = EM_MAX_ACCESSES; access->network_provided && i-- > 0;) {
		if(!where->accesses[i].network_provided) {
			where->accesses[i] = *access;
			return;
		}
	}
}

static void read_accesses(reading_t *reading, em_span_t list)
{
	em_access_t access;
	em_span_t entry;

	while(em_list_next(&list, ',', &entry))
		if(parse_access(reading, "P-Access-Network-Info", entry, &access))
			add_access(reading, &access);
}

static void read_last_cell(reading_t *reading, em_span_t list)
{
	em_access_t *last_cell = &reading->where->last_cell;
	em_access_t access;
	em_span_t entry;

	while(!last_cell->kind && em_list_next(&list, ',', &entry))
		if(parse_access(reading, "Cellular-Network-Info", entry, &access)
				&& em_access_is_cellular(access.kind))
			*last_cell = access;
}

static void read_header(reading_t *reading, const em_header_t *header)
{
	em_conveyance_t *conveyance = &reading->conveyance;

	if(em_span_is(header->name, "Geolocation"))
		read_geolocation(reading, header->value);
	else if(em_span_is(header->name, "Geolocation-Routing"))
		read_routing(reading, header->value);
	else if(em_span_is(header->name, "P-Access-Network-Info"))
		read_accesses(reading, header->value);
	else if(em_span_is(header->name, "Cellular-Network-Info"))
		read_last_cell(reading, header->value);
	else if(!reading->from_old_header.len
			&& em_span_is(header->name, "Location"))
		reading->from_old_header = em_span_between(
				header->line.s, em_span_end(conveyance->request.headers));
	else if(!conveyance->content_type.s && em_header_is(header, "Content-Type"))
		conveyance->content_type = header->value;
}

void em_whereabouts_read(const em_message_t *request, em_whereabouts_t *where)
{
	em_span_t headers = em_span(request->headers.s, request->headers.len);
	em_span_t body = em_span(request->body.s, request->body.len);
	reading_t reading = {.where = where, .conveyance.request = {headers, body}};
	em_header_t header;

	memset(where, 0, sizeof(*where));
	reading.problems = em_buf_fixed(where->problem, sizeof(where->problem));
	while(em_header_next(&headers, &header))
		read_header(&reading, &header);
	/* The drafts' name for Geolocation ranks after it, wherever it stands. */
	while(em_header_find(&reading.from_old_header, "Location", &header))
		read_geolocation(&reading, header.value);
	if(where->consent == EM_CONSENT_ABSENT)
		where->consent = reading.routing_allowed;
	em_read_by_value(&reading.conveyance, &where->location, &reading.problems);
	if(reading.geo_uri.len && !em_location_is_known(&where->location))
		read_geo_uri(&reading);
}

size_t em_location_references(
		em_span_t headers, em_span_t *urls, size_t max_urls)
{
	static const char *const names[] = {"Geolocation", "Location"};
	size_t count = 0;

	for(size_t i = 0; i < EM_COUNT(names); i++) {
		em_values_t values = em_values(headers, names[i]);
		em_span_t params;
		em_span_t value;

		while(count < max_urls && em_values_next(&values, &value))
			if(is_http(uri_of(value, &params)))
				urls[count++] = uri_of(value, &params);
	}
	return count;
}
