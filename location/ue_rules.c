/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ue_rules.h"

#include "../sip/identity.h"
#include "../sip/parts.h"
#include "../sip/registration.h"
#include "../sip/service.h"
#include "../sip/uri.h"

#define PIDF "application/pidf+xml"

static em_span_t header(const em_ue_request_t *request, const char *name)
{
	return em_header_value(request->message.headers, name);
}

static em_address_t first_address(em_span_t headers, const char *name)
{
	em_values_t values = em_values(headers, name);
	em_address_t address = {EM_NO_SPAN, EM_NO_SPAN, EM_NO_SPAN};
	em_span_t value;

	if(em_values_next(&values, &value))
		em_address_parse(value, &address);
	return address;
}

/* RFC 3261 8.1.1.3 and RFC 3323 4.1.1.3 */
em_ue_state_t em_ue_claimed_state(em_span_t headers)
{
	em_address_t from = first_address(headers, "From");
	em_uri_t uri;

	if(em_span_is(em_span_unwrap(from.display, '"', '"'), "Anonymous")
			|| (em_uri_parse(from.uri, &uri)
					&& (em_span_is(uri.user, "anonymous")
							|| em_span_is(uri.host, "anonymous.invalid"))))
		return EM_UE_UNREGISTERED;
	return EM_UE_REGISTERED;
}

static bool ruri_is_urn(const em_ue_request_t *request)
{
	em_service_t service;

	return em_service_parse(request->ruri, &service)
		   && em_span_is(request->ruri, service.urn);
}

/* The dialled digits are allowed by releases 7 and 8. */
static bool to_repeats_ruri(const em_ue_request_t *request)
{
	em_span_t to = first_address(request->message.headers, "To").uri;
	em_span_t user = EM_NO_SPAN;
	em_number_t number;
	em_uri_t uri;

	if(em_span_equal_nocase(to, request->ruri))
		return true;
	if(!em_uri_parse(to, &uri) || !em_number_from_uri(to, &number))
		return false;
	em_param_find(uri.params, "user", &user);
	return uri.scheme == EM_URI_TEL || em_span_is(user, "dialstring");
}

static bool from_fits_state(const em_ue_request_t *request)
{
	em_identity_t identity;

	return em_ue_claimed_state(request->message.headers) == request->state
		   && (request->state == EM_UE_UNREGISTERED
				   || em_identity_parse(header(request, "From"), &identity));
}

static bool prefers_identity(const em_ue_request_t *request)
{
	em_identity_t identity;

	return em_identity_parse(
			first_address(request->message.headers, "P-Preferred-Identity").uri,
			&identity);
}

static bool names_equipment(const em_ue_request_t *request)
{
	em_span_t headers = request->message.headers;
	uint32_t digits;

	return em_param_find(first_address(headers, "Contact").params,
				   "+sip.instance", NULL)
		   || em_device_from_preferred_identity(headers, &digits);
}

static bool contact_fits_state(const em_ue_request_t *request)
{
	em_uri_t uri;

	return em_uri_parse(
				   first_address(request->message.headers, "Contact").uri, &uri)
		   && uri.host.len
		   && (request->state == EM_UE_REGISTERED
				   || !em_param_find(uri.params, "gr", NULL));
}

static size_t count_values(
		const em_ue_request_t *request, const char *name, em_span_t *last)
{
	em_values_t values = em_values(request->message.headers, name);
	size_t count = 0;

	for(em_span_t value; em_values_next(&values, &value); count++)
		*last = value;
	return count;
}

static bool via_has_rport(const em_ue_request_t *request)
{
	em_span_t via = EM_NO_SPAN;

	count_values(request, "Via", &via);
	return !em_span_find(em_span_cut(&via, ';'), EM_SPAN("/UDP"))
		   || em_param_find(via, "rport", NULL);
}

/* Only the P-CSCF sees the Route that the handset built. */
static bool routes_to_pcscf(const em_ue_request_t *request)
{
	em_span_t last;

	return count_values(request, "Via", &last) > 1
		   || count_values(request, "Route", &last) == 1;
}

static bool identifies_access(const em_ue_request_t *request)
{
	for(size_t i = 0; i < request->where->access_count; i++)
		if(!request->where->accesses[i].network_provided)
			return true;
	return false;
}

static bool is_named_by(const em_message_t *part, em_span_t cid)
{
	char storage[256];
	em_buf_t id = em_buf_fixed(storage, sizeof(storage));

	em_buf_add_unescaped(&id, cid);
	return id.len && !id.failed
		   && em_span_equal(em_buf_span(&id),
				   em_span_unwrap(em_header_value(part->headers, "Content-ID"),
						   '<', '>'));
}

static bool carries(const em_ue_request_t *request, em_span_t cid)
{
	em_parts_t parts = em_parts(&request->message);
	em_message_t part;

	while(em_parts_find(&parts, PIDF, &part))
		if(is_named_by(&part, cid))
			return true;
	return false;
}

static bool has_pidf(const em_ue_request_t *request)
{
	em_parts_t parts = em_parts(&request->message);
	em_message_t part;

	while(em_parts_next(&parts, &part))
		if(em_body_is_pidf(
				   em_header_value(part.headers, "Content-Type"), part.body))
			return true;
	return false;
}

/* Each cid names a location object, and an object does not come without. */
static bool geolocation_matches_body(const em_ue_request_t *request)
{
	em_values_t values = em_values(request->message.headers, "Geolocation");
	size_t cids = 0;
	em_address_t address;
	em_span_t value;

	while(em_values_next(&values, &value))
		if(em_address_parse(value, &address)
				&& em_span_take(&address.uri, "cid:")
				&& (++cids > EM_MAX_BODY_PARTS
						|| !carries(request, address.uri)))
			return false;
	return cids || !has_pidf(request);
}

static bool allows_routing(const em_ue_request_t *request)
{
	return !header(request, "Geolocation").len
		   || em_span_is(header(request, "Geolocation-Routing"), "yes");
}

static bool pidf_is_readable(const em_ue_request_t *request)
{
	return !has_pidf(request) || !header(request, "Geolocation").len
		   || em_location_is_known(&request->where->location);
}

static bool pidf_is_optional(const em_ue_request_t *request)
{
	em_parts_t parts = em_parts(&request->message);
	em_message_t part;
	em_span_t handling;

	while(em_parts_find(&parts, PIDF, &part))
		if(!em_param_find(em_header_value(part.headers, "Content-Disposition"),
				   "handling", &handling)
				|| !em_span_is(handling, "optional"))
			return false;
	return true;
}

#define UNREGISTERED (1U << EM_UE_UNREGISTERED)
#define REGISTERED (1U << EM_UE_REGISTERED)
#define ALWAYS (UNREGISTERED | REGISTERED)

static const struct
{
	const char *name;
	unsigned states;
	bool (*holds)(const em_ue_request_t *request);
} rules[] = {
		{"request-uri", ALWAYS, ruri_is_urn},
		{"to", ALWAYS, to_repeats_ruri},
		{"from", ALWAYS, from_fits_state},
		{"preferred-identity", REGISTERED, prefers_identity},
		{"equipment-id", UNREGISTERED, names_equipment},
		{"contact", ALWAYS, contact_fits_state},
		{"rport", UNREGISTERED, via_has_rport},
		{"route", UNREGISTERED, routes_to_pcscf},
		{"access-info", ALWAYS, identifies_access},
		{"geolocation", ALWAYS, geolocation_matches_body},
		{"geolocation-routing", ALWAYS, allows_routing},
		{"pidf", ALWAYS, pidf_is_readable},
		{"disposition", ALWAYS, pidf_is_optional},
};

void em_ue_check(const em_ue_request_t *request, em_buf_t *faults)
{
	for(size_t i = 0; i < EM_COUNT(rules); i++)
		if(rules[i].states & (1U << request->state) && !rules[i].holds(request))
			em_buf_printf(
					faults, "%s%s", faults->len ? "," : "", rules[i].name);
}
