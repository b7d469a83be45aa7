/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "redirect.h"

#include "multipart.h"
#include "number.h"
#include "uri.h"

/* An embedded value may have its angle brackets unescaped. */
static void reach_own_bracket(em_span_t value, em_address_t *address)
{
	const char *close = memrchr(value.s, '>', value.len);

	if(!close || close < em_span_end(address->uri)
			|| !memchr(address->uri.s, '<', address->uri.len))
		return;
	address->uri = em_span_between(address->uri.s, close);
	address->params = em_span_between(close + 1, em_span_end(value));
}

/* "sip:+15555550177;user=phone", as some LRFs write it */
static em_span_t number_without_host(em_span_t uri)
{
	em_number_t number;
	em_span_t digits;

	if(memchr(uri.s, '@', uri.len)
			|| !(em_span_take(&uri, "sip:") || em_span_take(&uri, "sips:")))
		return EM_NO_SPAN;
	digits = em_span_cut(&uri, ';');
	for(size_t i = 1; i < digits.len; i++)
		if(!em_is_digit(digits.s[i])
				&& !em_span_find(EM_SPAN("-.()"), em_span(digits.s + i, 1)))
			return EM_NO_SPAN;
	return digits.len && *digits.s == '+' && em_number_parse(digits, &number)
				   ? digits
				   : EM_NO_SPAN;
}

void em_contact_write_uri(const em_contact_t *contact, em_buf_t *out)
{
	em_span_t number = number_without_host(contact->uri);

	if(number.len)
		em_buf_add_z(out, "tel:");
	em_buf_add(out, number.len ? number : contact->uri);
}

static bool read_contact(em_span_t value, em_contact_t *contact)
{
	em_address_t address;
	em_span_t q;

	if(!em_address_parse(value, &address))
		return false;
	reach_own_bracket(value, &address);
	contact->embedded = address.uri;
	contact->uri = em_span_cut(&contact->embedded, '?');
	if(!em_param_find(address.params, "q", &q)
			|| !em_span_to_double(q, &contact->q))
		contact->q = 1;
	return em_uri_is_routable(contact->uri)
		   || number_without_host(contact->uri).len;
}

size_t em_contacts_read(em_span_t headers, em_contact_t *contacts, size_t max)
{
	em_values_t values = em_values(headers, "Contact");
	em_contact_t contact;
	em_span_t value;
	size_t count = 0;

	while(em_values_next(&values, &value)) {
		size_t place = count;

		if(!read_contact(value, &contact))
			continue;
		for(; place > 0 && contacts[place - 1].q < contact.q; place--)
			if(place < max)
				contacts[place] = contacts[place - 1];
		if(place < max)
			contacts[place] = contact;
		if(count < max)
			count++;
	}
	return count;
}

void em_embed(em_buf_t *embedded, const char *name, em_span_t value)
{
	em_buf_printf(embedded, "%s%s=", embedded->len ? "&" : "", name);
	for(size_t i = 0; i < value.len; i++) {
		char c = value.s[i];

		if(em_is_alpha(c) || em_is_digit(c) || (c && strchr("-_./:+", c)))
			em_buf_add_char(embedded, c);
		else
			em_buf_printf(embedded, "%%%02X", (unsigned char)c);
	}
}

void em_contact_write(
		em_span_t uri, em_span_t embedded, size_t rank, em_buf_t *out)
{
	size_t hundredths = rank < 20 ? 100 - 5 * rank : 1;

	em_buf_printf(out, "Contact: <%.*s", EM_FMT(uri));
	if(embedded.len)
		em_buf_add_char(out, memchr(uri.s, '?', uri.len) ? '&' : '?');
	em_buf_add(out, embedded);
	em_buf_printf(out, ">;q=%zu.%02zu\r\n", hundredths / 100, hundredths % 100);
}

em_embedded_t em_embedded_new(const em_alloc_t *alloc)
{
	return (em_embedded_t){em_buf_growing(alloc), em_buf_growing(alloc),
			em_buf_growing(alloc), ""};
}

void em_embedded_free(em_embedded_t *embedded)
{
	em_buf_free(&embedded->headers);
	em_buf_free(&embedded->content_type);
	em_buf_free(&embedded->body);
}

static bool is_one_line(em_span_t text)
{
	for(size_t i = 0; i < text.len; i++)
		if((unsigned char)text.s[i] < ' ' && text.s[i] != '\t')
			return false;
	return em_span_trim(text).len > 0;
}

/* They displace the caller's own number, so each must at least be a URI. */
static bool are_identities(em_span_t list)
{
	em_address_t address;
	em_span_t value;
	bool any = false;

	while(em_list_next(&list, ',', &value)) {
		if(!em_address_parse(value, &address)
				|| !em_uri_is_routable(address.uri)
				|| (memchr(value.s, '<', value.len)
						&& !memchr(value.s, '>', value.len)))
			return false;
		any = true;
	}
	return any;
}

static bool add_header(em_buf_t *out, em_span_t name, em_span_t escaped)
{
	size_t line_start = out->len;
	size_t value_start = line_start + name.len + strlen(": ");
	em_span_t value;

	em_buf_printf(out, "%.*s: ", EM_FMT(name));
	em_buf_add_unescaped(out, escaped);
	value = em_span_skip(em_buf_span(out), value_start);
	if(is_one_line(value)
			&& (!em_span_is(name, "P-Asserted-Identity")
					|| are_identities(value)))
		em_buf_add_z(out, "\r\n");
	else
		out->len = line_start;
	return out->len > line_start;
}

static bool take_field(
		em_span_t name, em_span_t value, em_span_t allowed, em_embedded_t *out)
{
	if(em_span_is(name, "Content-Type") && !out->content_type.len)
		return add_header(&out->content_type, EM_SPAN("Content-Type"), value);
	if(!name.len || !em_list_has(allowed, name))
		return false;
	if(!em_span_is(name, "body"))
		return add_header(&out->headers, name, value);
	if(out->body.len)
		return false;
	em_buf_add_unescaped(&out->body, value);
	return true;
}

static void note_dropped(em_buf_t *dropped, em_span_t name)
{
	if(dropped->len)
		em_buf_add_z(dropped, ", ");
	em_buf_add_printable(dropped, name);
}

static void decode_one(em_span_t field, em_span_t allowed, em_embedded_t *out,
		em_buf_t *dropped)
{
	char storage[64];
	em_buf_t name = em_buf_fixed(storage, sizeof(storage));

	em_buf_add_unescaped(&name, em_span_cut(&field, '='));
	if(name.failed)
		note_dropped(dropped, EM_SPAN("an overlong name"));
	else if(!take_field(em_buf_span(&name), field, allowed, out))
		note_dropped(dropped, em_buf_span(&name));
}

bool em_embedded_decode(em_span_t text, em_span_t allowed, em_embedded_t *out)
{
	em_buf_t dropped = em_buf_fixed(out->dropped, sizeof(out->dropped));
	em_span_t headers;

	while(text.len)
		decode_one(em_span_cut(&text, '&'), allowed, out, &dropped);
	/* Step f: the body is taken only as a location by value. */
	headers = em_buf_span(&out->headers);
	if(!out->body.len || !out->content_type.len
			|| !em_header_value(headers, "Geolocation").len
			|| !em_header_value(headers, "Geolocation-Routing").len) {
		if(out->body.len)
			note_dropped(&dropped, EM_SPAN("body"));
		out->body.len = out->content_type.len = 0;
	}
	return !out->headers.failed && !out->content_type.failed
		   && !out->body.failed;
}

static bool is_header_name(em_span_t name)
{
	for(size_t i = 0; i < name.len; i++)
		if(!em_is_alpha(name.s[i]) && !em_is_digit(name.s[i])
				&& name.s[i] != '-')
			return false;
	return name.len > 1; /* a compact form would slip past the list below */
}

int em_embedded_check_allowed(em_span_t allowed, em_error_t *error)
{
	const em_span_t never = EM_SPAN(
			"From,To,Call-ID,CSeq,Via,Record-Route,Route,Max-Forwards,Accept,"
			"Accept-Encoding,Accept-Language,Allow,Contact,Organization,"
			"Supported,User-Agent,Content-Length,Content-Type,"
			"Content-Disposition,Content-Encoding");
	em_span_t name;

	while(em_list_next(&allowed, ',', &name))
		if(!is_header_name(name) || em_list_has(never, name))
			return em_fail(error, "\"%.*s\" cannot be taken from a Contact",
					EM_FMT(name));
	return 0;
}

static bool is_web_url(em_span_t url)
{
	for(size_t i = 0; i < url.len; i++)
		if(url.s[i] <= ' ' || strchr("<>\"\x7f", url.s[i]))
			return false;
	return em_span_take(&url, "https://") || em_span_take(&url, "http://");
}

static em_span_t external_url(em_span_t content_type)
{
	em_span_t access;
	em_span_t url;

	if(em_media_type_is(content_type, "message/external-body")
			&& em_param_find(content_type, "access-type", &access)
			&& em_span_is(access, "URL")
			&& em_param_find(content_type, "URL", &url) && is_web_url(url))
		return url;
	return EM_NO_SPAN;
}

em_span_t em_external_body_url(const em_message_t *reply)
{
	em_span_t type = em_header_value(reply->headers, "Content-Type");
	em_span_t url = external_url(type);
	em_multipart_t parts;
	em_part_t part;

	if(em_multipart_open(&parts, type, reply->body))
		while(!url.len && em_multipart_next(&parts, &part))
			url = external_url(em_header_value(part.headers, "Content-Type"));
	return url;
}
