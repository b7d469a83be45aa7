/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "geopriv_copy.h"

#include "gml.h"
#include "pidf.h"
#include "writer.h"

#define MAX_METHOD 32

static bool is_made_of(em_span_t text, const char *marks)
{
	for(size_t i = 0; i < text.len; i++)
		if(!em_is_alpha(text.s[i]) && !em_is_digit(text.s[i])
				&& !(text.s[i] && strchr(marks, text.s[i])))
			return false;
	return true;
}

/* The device, tuple or person that it belongs to, or NULL. */
static const em_xml_node_t *owner_of(const em_xml_node_t *node)
{
	while(node && !em_xml_is(node, "device") && !em_xml_is(node, "tuple")
			&& !em_xml_is(node, "person"))
		node = node->parent;
	return node;
}

static bool belongs_to(const em_xml_node_t *node, const char *kind)
{
	const em_xml_node_t *owner = owner_of(node);

	return em_span_is(owner ? owner->name : EM_SPAN("tuple"), kind);
}

static bool is_country(em_span_t code)
{
	return code.len == 2 && em_is_alpha(code.s[0]) && em_is_alpha(code.s[1]);
}

static bool read_geopriv(
		const em_xml_node_t *element, bool anonymous, em_geopriv_t *geopriv)
{
	em_civic_t *civic = &geopriv->location.civic;
	em_error_t error;

	geopriv->element = element;
	em_pidf_read(element, &geopriv->location, &error);
	if(!is_country(em_civic_get(civic, EM_CIVIC_COUNTRY)))
		em_civic_set(civic, EM_CIVIC_COUNTRY, EM_NO_SPAN);
	if(anonymous)
		em_civic_set(civic, EM_CIVIC_NAM, EM_NO_SPAN);
	return em_location_is_known(&geopriv->location);
}

size_t em_find_geoprivs(const em_xml_node_t *root, bool anonymous,
		em_geopriv_t *found, size_t max)
{
	static const char *const owners[] = {"device", "tuple", "person"};
	size_t count = 0;

	for(size_t i = 0; i < EM_COUNT(owners); i++) {
		for(const em_xml_node_t *at = root; at && count < max;) {
			bool holds =
					em_xml_is(at, "geopriv") || em_xml_is(at, "location-info");

			if(holds && belongs_to(at, owners[i]))
				count += read_geopriv(at, anonymous, &found[count]);
			at = at->child && !holds ? at->child : em_xml_after(at, root);
		}
	}
	return count;
}

static bool is_source_of(const em_xml_node_t *element, const em_shape_t *shape)
{
	em_shape_t read;
	em_error_t error;

	return em_gml_kind(element) != EM_SHAPE_NONE
		   && em_gml_read_shape(element, &read, &error) == 0
		   && read.kind == shape->kind && read.radius_m == shape->radius_m
		   && read.centroid.lat == shape->centroid.lat
		   && read.centroid.lon == shape->centroid.lon;
}

/* RFC 7459 4.1 */
static void add_confidence(em_buf_t *out, const em_xml_node_t *element)
{
	em_span_t pdf = em_xml_attribute(element, "pdf");
	double percent;

	if(!element)
		return;
	em_buf_printf(out,
			"<confidence xmlns=\"urn:ietf:params:xml:ns:geopriv:conf\"%s%s>",
			em_span_is(pdf, "normal") ? " pdf=\"normal\"" : "",
			em_span_is(pdf, "rectangular") ? " pdf=\"rectangular\"" : "");
	if(em_span_to_double(element->text, &percent) && percent >= 0.01
			&& percent <= 99.99)
		em_buf_add_decimal(out, percent, 2);
	else
		em_buf_add_z(out, "unknown");
	em_buf_add_z(out, "</confidence>");
}

/* An enclosing circle has at least the confidence of what it holds. */
static void add_shape(em_buf_t *out, const em_geopriv_t *geopriv)
{
	const em_shape_t *shape = &geopriv->location.shape;
	const em_xml_node_t *at = geopriv->element;

	while(at && !is_source_of(at, shape))
		at = at->child ? at->child : em_xml_after(at, geopriv->element);
	if(!at)
		return;
	em_copy_shape(out, at, shape);
	if(shape->radius_m > 0)
		add_confidence(out, em_xml_child(at->parent, "confidence"));
}

/* In the form, 9 stands for a digit. */
static bool take_form(em_span_t *text, const char *form)
{
	size_t len = strlen(form);

	for(size_t i = 0; i < len; i++)
		if(i == text->len
				|| (form[i] == '9' ? !em_is_digit(text->s[i])
								   : form[i] != text->s[i]))
			return false;
	*text = em_span_skip(*text, len);
	return true;
}

static unsigned number_at(const char *digits, size_t len)
{
	uint64_t value = 0;

	em_span_to_uint(em_span(digits, len), 10, &value);
	return (unsigned)value;
}

static bool is_in_calendar(const char *time)
{
	static const unsigned days[] = {
			0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
	unsigned year = number_at(time, 4);
	unsigned month = number_at(time + 5, 2);
	unsigned day = number_at(time + 8, 2);
	bool is_leap = year % 4 == 0 && (year % 100 || year % 400 == 0);

	return year && month <= 12 && day
		   && day <= days[month] + (month == 2 && is_leap)
		   && number_at(time + 11, 2) < 24 && number_at(time + 14, 2) < 60
		   && number_at(time + 17, 2) < 60;
}

static bool is_zone(em_span_t zone)
{
	em_span_t rest = zone;

	if(!take_form(&rest, "+99:99") && !take_form(&rest, "-99:99"))
		return em_span_equal(zone, EM_SPAN("Z"));
	return !rest.len && number_at(zone.s + 4, 2) < 60
		   && number_at(zone.s + 1, 2) * 60 + number_at(zone.s + 4, 2)
					  <= 14 * 60;
}

/* Only what is both an xs:dateTime and a time of RFC 3339, to the second. */
static void add_time(em_buf_t *out, const char *name, const em_xml_node_t *node)
{
	em_span_t text = em_xml_text(node);
	em_span_t zone = text;

	if(!take_form(&zone, "9999-99-99T99:99:99") || !is_in_calendar(text.s))
		return;
	text.len -= zone.len;
	if(take_form(&zone, ".9"))
		while(zone.len && em_is_digit(zone.s[0]))
			zone = em_span_skip(zone, 1);
	if(is_zone(zone))
		em_buf_printf(out, "<%s>%.*s%.*s</%s>", name, EM_FMT(text),
				EM_FMT(zone), name);
}

/* RFC 4119 2.2.2. Without the first, passing on is not allowed. */
static void add_rules(em_buf_t *out, const em_xml_node_t *rules)
{
	em_span_t allowed =
			em_xml_text(em_xml_child(rules, "retransmission-allowed"));

	em_buf_add_z(out, "<gp:usage-rules xmlns=\"urn:ietf:params:xml:ns:pidf:"
					  "geopriv10:basicPolicy\">");
	if(em_list_has(EM_SPAN("true,yes,1"), allowed))
		em_write_element(out, "retransmission-allowed", EM_SPAN("true"));
	add_time(out, "retention-expiry", em_xml_child(rules, "retention-expiry"));
	em_buf_add_z(out, "</gp:usage-rules>");
}

/* Only a word such as IANA's "A-GPS": no URI or number gets through. */
static void add_method(em_buf_t *out, em_span_t method)
{
	bool is_word = method.len && method.len <= MAX_METHOD
				   && em_is_alpha(method.s[0]) && is_made_of(method, "-_");

	if(is_word || em_span_is(method, "802.11"))
		em_write_element(out, "gp:method", method);
}

static bool begins_with_escape(em_span_t text)
{
	return text.len > 2 && text.s[0] == '%' && em_hex_value(text.s[1]) >= 0
		   && em_hex_value(text.s[2]) >= 0;
}

void em_write_contact(em_buf_t *out, em_span_t uri)
{
	if(!uri.len)
		return;
	em_buf_add_z(out, "<contact>");
	for(; uri.len; uri = em_span_skip(uri, 1)) {
		if(uri.s[0] == '&')
			em_buf_add_z(out, "&amp;");
		else if(is_made_of(em_span(uri.s, 1), "-._~:?@!$'()*+,;=")
				|| begins_with_escape(uri))
			em_buf_add_char(out, uri.s[0]);
		else
			em_buf_printf(out, "%%%02X", (unsigned char)uri.s[0]);
	}
	em_buf_add_z(out, "</contact>");
}

void em_copy_geopriv(
		em_buf_t *out, const em_geopriv_t *geopriv, em_span_t contact)
{
	const em_xml_node_t *element = geopriv->element;

	em_buf_add_z(out, "<status><gp:geopriv><gp:location-info>");
	if(geopriv->location.shape.kind != EM_SHAPE_NONE)
		add_shape(out, geopriv);
	if(geopriv->location.civic.used)
		em_write_address(out, &geopriv->location.civic);
	em_buf_add_z(out, "</gp:location-info>");
	add_rules(out, em_xml_child(element, "usage-rules"));
	add_method(out, em_xml_text(em_xml_child(element, "method")));
	em_buf_add_z(out, "</gp:geopriv></status>");
	em_write_contact(out, contact);
	add_time(out, "timestamp", em_xml_child(owner_of(element), "timestamp"));
}
