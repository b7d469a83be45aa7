/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "civic.h"

typedef struct
{
	const em_xml_node_t *node;
	bool contradicted;
} given_t;

bool em_civic_is_element(const em_xml_node_t *element)
{
	/* The second is the name in the drafts of RFC 4119. */
	return em_xml_is(element, "civicAddress")
		   || em_xml_is(element, "civilAddress");
}

/* A repeat in another language is a translation, not a second opinion. */
static bool contradicts(const em_xml_node_t *a, const em_xml_node_t *b)
{
	return !em_span_equal_nocase(a->text, b->text)
		   && em_span_equal_nocase(
				   em_xml_attribute(a, "lang"), em_xml_attribute(b, "lang"));
}

static void collect(const em_xml_node_t *element, given_t *given)
{
	for(const em_xml_node_t *at = element->child; at; at = at->next) {
		em_civic_field_t field;

		if(!at->text.len || !em_civic_field_parse(at->name, &field))
			continue;
		if(!given[field].node)
			given[field].node = at;
		else if(contradicts(given[field].node, at))
			given[field].contradicted = true;
	}
}

static bool store(
		em_civic_t *civic, em_civic_field_t field, const given_t *given)
{
	em_span_t value = given->node->text;
	char code[2];

	if(field == EM_CIVIC_COUNTRY && value.len == sizeof(code)
			&& em_is_alpha(value.s[0]) && em_is_alpha(value.s[1])) {
		for(size_t i = 0; i < sizeof(code); i++)
			code[i] = (char)(em_lower(value.s[i]) - 'a' + 'A');
		value = em_span(code, sizeof(code));
	}
	return !given->contradicted && em_civic_set(civic, field, value);
}

/* Returns a field that was given but not stored, or EM_CIVIC_FIELDS. */
static em_civic_field_t store_all(
		em_civic_t *civic, const given_t *given, bool areas)
{
	em_civic_field_t lost = EM_CIVIC_FIELDS;

	for(int i = 0; i < EM_CIVIC_FIELDS; i++) {
		em_civic_field_t field = (em_civic_field_t)i;
		bool is_area = field <= EM_CIVIC_A4 || field == EM_CIVIC_PC;

		if(given[i].node && is_area == areas && !store(civic, field, &given[i]))
			lost = field;
	}
	return lost;
}

int em_civic_read(
		const em_xml_node_t *element, em_civic_t *civic, em_error_t *error)
{
	given_t given[EM_CIVIC_FIELDS] = {{NULL, false}};
	em_civic_field_t lost;

	memset(civic, 0, sizeof(*civic));
	if(!element->complete)
		return em_fail(error, "not a complete address");
	collect(element, given);
	/* What calls are routed on goes first, so that nothing crowds it out. */
	lost = store_all(civic, given, true);
	if(lost != EM_CIVIC_FIELDS)
		memset(civic, 0, sizeof(*civic));
	else
		lost = store_all(civic, given, false);
	if(lost != EM_CIVIC_FIELDS)
		em_fail(error, "civicAddress: %s is too long or has two values",
				em_civic_name(lost));
	else if(!civic->used)
		em_fail(error, "civicAddress: it has no known field");
	return civic->used ? 0 : -1;
}
