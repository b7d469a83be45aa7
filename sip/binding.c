/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "binding.h"

#include "header.h"
#include "registration.h"
#include "uri.h"
#include "wildcard.h"

#define DEFAULT_EXPIRY 3600 /* RFC 3261 10.2.1.1 */
#define ASSOCIATED "P-Associated-URI"
#define PREFERRED "P-Preferred-Identity"

static em_address_t address_of(em_span_t value)
{
	em_address_t address;

	em_address_parse(value, &address);
	return address;
}

/* Proxies on the way add parameters, so those do not count. */
static bool same_place(em_span_t one, em_span_t other)
{
	em_uri_t a;
	em_uri_t b;

	return em_uri_parse(address_of(one).uri, &a)
		   && em_uri_parse(address_of(other).uri, &b)
		   && em_span_equal(a.user, b.user) && em_span_equal(a.port, b.port)
		   && em_span_equal_nocase(a.host, b.host);
}

/* A 200 lists every binding of the user, and one handset may have two at the
 * same address. A registrar that knows nothing of sos makes a normal one. */
static em_span_t granted_contact(em_span_t asked, em_span_t reply)
{
	em_values_t contacts = em_values(reply, "Contact");
	bool emergency = em_contact_is_emergency(asked);
	em_span_t second_best = EM_NO_SPAN;
	em_span_t contact;

	while(em_values_next(&contacts, &contact)) {
		if(!same_place(asked, contact))
			continue;
		if(em_contact_is_emergency(contact) == emergency)
			return contact;
		if(emergency)
			second_best = contact;
	}
	return second_best;
}

/* 5.2.10.1: the 200 decides. But registrars seldom repeat a feature tag. */
static bool is_emergency(em_span_t asked, em_span_t granted)
{
	if(granted.len && em_uri_has_sos(address_of(asked).uri))
		return em_contact_is_emergency(granted);
	return em_contact_is_emergency(asked);
}

/* A handset that moves may end its old contact in the same REGISTER. */
static em_span_t asked_contact(em_span_t request)
{
	em_values_t contacts = em_values(request, "Contact");
	em_span_t ended = EM_NO_SPAN;
	em_span_t contact;

	while(em_values_next(&contacts, &contact)) {
		uint32_t expiry;

		if(!em_contact_expiry(contact, request, &expiry) || expiry)
			return contact;
		ended = contact;
	}
	return ended;
}

static void write_device(em_span_t contact, em_buf_t *out)
{
	em_address_t address = address_of(contact);
	em_span_t device = address.uri;
	em_span_t flow_number;

	em_param_find(address.params, "+sip.instance", &device);
	em_buf_add_z(out, "Device: ");
	em_buf_add_one_line(out, device);
	if(em_param_find(address.params, "reg-id", &flow_number)) {
		em_buf_add_char(out, ';');
		em_buf_add_one_line(out, flow_number);
	}
	em_buf_add_z(out, "\r\n");
}

static size_t copy_values(em_span_t headers, const char *name, em_buf_t *out)
{
	em_values_t values = em_values(headers, name);
	size_t count = 0;

	for(em_span_t value; em_values_next(&values, &value); count++)
		em_buf_add_header(out, name, value);
	return count;
}

bool em_binding_write(em_span_t request, em_span_t reply, em_span_t path,
		uint64_t now, em_buf_t *out)
{
	em_span_t user = address_of(em_header_value(request, "To")).uri;
	em_span_t asked = asked_contact(request);
	em_span_t granted = granted_contact(asked, reply);
	em_values_t paths = em_values(reply, "Path");
	uint32_t expiry;

	if(!asked.len)
		return false;
	/* For a 200 that names no expiry: a registrar may only shorten it. */
	if(!em_contact_expiry(asked, request, &expiry) || expiry > DEFAULT_EXPIRY)
		expiry = DEFAULT_EXPIRY;
	em_contact_expiry(granted, reply, &expiry);
	/* The last entry is that of the proxy next to the handset. */
	for(em_span_t value; em_values_next(&paths, &value);)
		path = address_of(value).uri;
	em_buf_add_header(out, "Binding", user);
	em_buf_printf(out, "Kind: %s\r\nEnds: %llu\r\n",
			is_emergency(asked, granted) ? "emergency" : "normal",
			(unsigned long long)(granted.len ? now + expiry : 0));
	write_device(asked, out);
	em_buf_add_header(out, "Contact", address_of(asked).uri);
	em_buf_add_header(out, "Path", path);
	copy_values(reply, "Service-Route", out);
	if(!copy_values(reply, ASSOCIATED, out)) {
		em_buf_add_z(out, ASSOCIATED ": <");
		em_buf_add_one_line(out, user);
		em_buf_add_z(out, ">\r\n");
	}
	return true;
}

bool em_binding_next(em_span_t *record, em_binding_t *binding)
{
	em_header_t first;
	em_header_t next;
	em_span_t rest;
	em_span_t fields;

	if(!em_header_find(record, "Binding", &first))
		return false;
	rest = *record;
	fields = em_span_between(first.line.s,
			em_header_find(&rest, "Binding", &next) ? next.line.s
													: em_span_end(*record));
	*record = em_span_between(em_span_end(fields), em_span_end(*record));
	*binding = (em_binding_t){.fields = fields,
			.user = first.value,
			.device = em_header_value(fields, "Device"),
			.contact = em_header_value(fields, "Contact"),
			.path = em_header_value(fields, "Path"),
			.emergency =
					em_span_is(em_header_value(fields, "Kind"), "emergency")};
	if(!em_span_to_uint(em_header_value(fields, "Ends"), 10, &binding->ends))
		binding->ends = 0;
	return true;
}

uint64_t em_bindings_update(em_span_t record, const em_binding_t *fresh,
		uint64_t now, em_buf_t *out)
{
	uint64_t last = 0;
	size_t count = 0;
	em_binding_t old;

	if(fresh->ends > now) {
		em_buf_add(out, fresh->fields);
		last = fresh->ends;
		count++;
	}
	while(count < EM_MAX_BINDINGS && em_binding_next(&record, &old)) {
		if(old.ends <= now
				|| (old.emergency == fresh->emergency
						&& (em_span_equal(old.user, fresh->user)
								|| em_identity_same(old.user, fresh->user))))
			continue;
		em_buf_add(out, old.fields);
		last = old.ends > last ? old.ends : last;
		count++;
	}
	return last;
}

static bool is_tel(em_span_t identity)
{
	em_span_t uri = address_of(identity).uri;

	return em_span_take(&uri, "tel:");
}

static bool is_wildcard(em_span_t identity)
{
	return em_uri_is_wildcard(address_of(identity).uri);
}

/* Room for an identity that is registered only as part of a range. */
typedef struct
{
	char text[sizeof("<>") + sizeof(em_identity_t)];
} spelling_t;

/* 5.2.6.3.1. It is spelt anew, so that no other text of the handset's goes
 * along. */
static em_span_t in_range(
		const em_binding_t *binding, em_span_t wanted, spelling_t *spelling)
{
	em_values_t identities = em_values(binding->fields, ASSOCIATED);
	em_buf_t out = em_buf_fixed(spelling->text, sizeof(spelling->text));
	em_identity_t identity;

	if(is_wildcard(wanted) || !em_identity_parse(wanted, &identity))
		return EM_NO_SPAN;
	for(em_span_t each; !out.len && em_values_next(&identities, &each);)
		if(em_wildcard_covers(address_of(each).uri, &identity))
			em_buf_printf(&out, "<%s>", identity.uri);
	return em_buf_span(&out);
}

/* A number may be registered in both forms; the one that was asked for wins. */
static em_span_t registered(const em_binding_t *binding, em_span_t wanted)
{
	em_values_t identities = em_values(binding->fields, ASSOCIATED);
	em_span_t found = EM_NO_SPAN;

	for(em_span_t each; em_values_next(&identities, &each);)
		if((!found.len || is_tel(each) == is_tel(wanted)) && !is_wildcard(each)
				&& em_identity_same(each, wanted))
			found = each;
	return found;
}

/* The registered form of the next of these values that has one, or empty. */
static em_span_t next_registered(
		const em_binding_t *binding, em_values_t *values, spelling_t *spelling)
{
	em_span_t found = EM_NO_SPAN;

	for(em_span_t value; !found.len && em_values_next(values, &value);) {
		found = registered(binding, value);
		if(!found.len)
			found = in_range(binding, value, spelling);
	}
	return found;
}

static bool is_named(
		const em_binding_t *binding, em_span_t request, const char *header)
{
	em_values_t values = em_values(request, header);
	spelling_t spelling;

	return next_registered(binding, &values, &spelling).len > 0;
}

bool em_binding_is_named(const em_binding_t *binding, em_span_t request)
{
	return is_named(binding, request, PREFERRED)
		   || is_named(binding, request, "From");
}

bool em_binding_has_contact(const em_binding_t *binding, em_span_t request)
{
	return same_place(binding->contact, em_header_value(request, "Contact"));
}

bool em_bindings_choose(em_span_t record, bool emergency, em_span_t request,
		uint64_t now, em_binding_t *binding)
{
	int best = 0;

	for(em_binding_t each; em_binding_next(&record, &each);) {
		int rank;

		if(each.emergency != emergency || each.ends <= now)
			continue;
		rank = 1 + is_named(&each, request, "From")
			   + 2 * is_named(&each, request, PREFERRED);
		if(rank > best) {
			*binding = each;
			best = rank;
		}
	}
	return best > 0;
}

static void write_identity(em_span_t value, em_buf_t *out)
{
	em_address_t address = address_of(value);

	em_buf_add_z(out, "P-Asserted-Identity: ");
	em_buf_add_one_line(out, address.display);
	em_buf_add_z(out, address.display.len ? " <" : "<");
	em_buf_add_one_line(out, address.uri);
	em_buf_add_z(out, ">\r\n");
}

static em_span_t first_of_kind(const em_binding_t *binding, bool tel)
{
	em_values_t identities = em_values(binding->fields, ASSOCIATED);

	for(em_span_t each; em_values_next(&identities, &each);)
		if(is_tel(each) == tel && !is_wildcard(each))
			return each;
	return EM_NO_SPAN;
}

/* A range names nobody. With nothing else, the one that registered stands in.
 */
static em_span_t default_identity(const em_binding_t *binding)
{
	em_values_t identities = em_values(binding->fields, ASSOCIATED);

	for(em_span_t each; em_values_next(&identities, &each);)
		if(!is_wildcard(each))
			return each;
	return binding->user;
}

/* A PSAP needs a number to call back, even if it is registered only as sip. */
static void write_implied_number(const em_binding_t *binding, em_buf_t *out)
{
	em_values_t identities = em_values(binding->fields, ASSOCIATED);
	em_identity_t identity;

	for(em_span_t each; em_values_next(&identities, &each);) {
		if(em_identity_parse(each, &identity)
				&& em_identity_is_tel(&identity)) {
			em_buf_printf(out, "P-Asserted-Identity: <%s>\r\n", identity.uri);
			return;
		}
	}
}

void em_binding_write_asserted(
		const em_binding_t *binding, em_span_t request, em_buf_t *out)
{
	em_values_t preferred = em_values(request, PREFERRED);
	spelling_t spellings[2];
	em_span_t first = next_registered(binding, &preferred, &spellings[0]);
	em_span_t second = next_registered(binding, &preferred, &spellings[1]);

	if(!first.len)
		first = default_identity(binding);
	if(!second.len || is_tel(second) == is_tel(first))
		second = first_of_kind(binding, !is_tel(first));
	write_identity(first, out);
	if(second.len)
		write_identity(second, out);
	else if(!is_tel(first))
		write_implied_number(binding, out);
}

static uint16_t country_of(em_span_t identity)
{
	em_span_t label = EM_NO_SPAN;
	em_uri_t uri;
	uint64_t mcc;

	if(!em_uri_parse(identity, &uri))
		return 0;
	while(uri.host.len && !em_span_is(uri.host, "3gppnetwork.org"))
		label = em_span_cut(&uri.host, '.');
	return uri.host.len && em_span_take(&label, "mcc") && label.len == 3
						   && em_span_to_uint(label, 10, &mcc)
				   ? (uint16_t)mcc
				   : 0;
}

uint16_t em_binding_home_country(const em_binding_t *binding)
{
	em_values_t identities = em_values(binding->fields, ASSOCIATED);
	uint16_t mcc = country_of(binding->user);

	for(em_span_t each; !mcc && em_values_next(&identities, &each);)
		mcc = country_of(address_of(each).uri);
	return mcc;
}
