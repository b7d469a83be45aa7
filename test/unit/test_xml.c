/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "../../location/xml.h"
#include "support/text_check.h"

#define DECLARING(encoding) "<?xml version='1.0' encoding='" encoding "'?>"

static void describe_node(const em_xml_node_t *node, em_buf_t *words)
{
	em_buf_add(words, node->name);
	for(size_t i = 0; i < node->attribute_count; i++)
		em_buf_printf(words, " %.*s=%.*s", EM_FMT(node->attributes[i].name),
				EM_FMT(node->attributes[i].value));
	em_buf_printf(words, "(%.*s", EM_FMT(node->text));
	for(const em_xml_node_t *at = node->child; at; at = at->next)
		describe_node(at, words);
	em_buf_add_z(words, node->complete ? ")" : "...");
}

static void describe_with(em_span_t document, em_buf_t *words, bool tree)
{
	em_error_t error;
	em_xml_t xml;

	if(em_xml_open(&xml, document, &error) < 0) {
		em_buf_add_z(words, error.text);
		return;
	}
	if(tree)
		describe_node(xml.root, words);
	else
		em_buf_add_z(words, xml.root->complete ? "read" : "damaged");
	em_xml_close(&xml);
}

static void describe_tree(em_span_t document, em_buf_t *words)
{
	describe_with(document, words, true);
}

static void describe_outcome(em_span_t document, em_buf_t *words)
{
	describe_with(document, words, false);
}

static void builds_a_tree_of_local_names(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("<p:a xmlns:p='u' p:k=' v '><b> x </b>y<c/></p:a>",
					"a k=v(b(x)c())"),
			EM_CASE("<a k='x&amp;y&lt;'>&lt;&#252;&#xFC;<![CDATA[&<]]></a>",
					"a k=x&y<(<üü&<)"),
	};

	(void)state;
	EM_CHECK_CASES(describe_tree, cases);
}

static void reads_untidy_documents(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("\xEF\xBB\xBF\r\n " DECLARING("UTF-8") "<a/>", "a()"),
			EM_CASE("<?xml version=1.0><!-- <b/> --><!DOCTYPE a SYSTEM "
					"'a.dtd'><a/>",
					"a()"),
			EM_CASE("<a/>\0\0<b> junk", "a()"),
			EM_CASE("<a k='R&D'>AT&T &nbsp;&#0; &</a>",
					"a k=R&D(AT&T &nbsp;&#0; &)"),
			EM_CASE("<a>\0<b>x\1</b></a>", "a(b(x\uFFFD))"),
			EM_CASE("<a xmlns:p='u' xmlns:p='u'><b/></a>", "a(b())"),
			EM_CASE("<a entity='\"A\" <sip:a@x>'><b/></a>",
					"a entity=\"A\" <sip:a@x>(b())"),
			EM_CASE("<a k='1'l='2'/>", "a k=1 l=2()"),
			EM_CASE("<a><!-- x -- y --><b/></a>", "a(b())"),
			EM_CASE("<a><p:pos>1</Pos><b/></a>", "a(pos(1)b())"),
	};

	(void)state;
	EM_CHECK_CASES(describe_tree, cases);
}

static void believes_the_bytes_before_the_declaration(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE(DECLARING("utf-16") "<a>Köln</a>", "a(Köln)"),
			EM_CASE(DECLARING("ISO-8859-1") "<a>Köln</a>", "a(Köln)"),
			EM_CASE(DECLARING("UTF-8") "<a>K\xF6ln \x8A</a>", "a(Köln Š)"),
			EM_CASE(DECLARING("no-such") "<a>K\xF6ln\x81</a>", "a(Köln\uFFFD)"),
			EM_CASE(DECLARING("iso-8859-2") "<a>\xA3\xF3\x64\xBC</a>",
					"a(Łódź)"),
			EM_CASE("\xFF\xFE<\0a\0>\0\xF6\0<\0/\0a\0>\0\r\n", "a(ö)"),
			EM_CASE("\0<\0a\0>\0\xF6\0<\0/\0a\0>", "a(ö)"),
	};

	(void)state;
	EM_CHECK_CASES(describe_tree, cases);
}

static void keeps_what_came_before_damage(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("<a><b>1</b><c>2", "a(b(1)c(......"),
			EM_CASE("<a><b>1</b><c>2</c", "a(b(1)c(......"),
			EM_CASE("<a><b><c>2</b><d/></a>", "a(b(c(........."),
			EM_CASE("<a><b>1 < 2</b><c/></a>", "a(b(......"),
			EM_CASE("<a><b k='1' k='2'/></a>", "a(..."),
			EM_CASE("", "not XML"),
			EM_CASE("v=0", "not XML"),
			EM_CASE("<a", "not XML"),
	};

	(void)state;
	EM_CHECK_CASES(describe_tree, cases);
}

static void takes_no_dtd(void **state)
{
	static const em_text_case_t cases[] = {
			EM_CASE("<!DOCTYPE a [<!ENTITY e 'x'>]><a>&e;</a>",
					"XML with a DTD is not read"),
			EM_CASE("<!DOCTYPE a [<!ENTITY e SYSTEM 'COPYING'>]><a>&e;</a>",
					"XML with a DTD is not read"),
			EM_CASE("<!DOCTYPE a [<!ATTLIST a k CDATA 'v'>]><a/>",
					"XML with a DTD is not read"),
			EM_CASE("<a><!DOCTYPE a [<!ENTITY e 'x'>]><b>&e;</b></a>", "a(..."),
	};

	(void)state;
	EM_CHECK_CASES(describe_tree, cases);
}

static void check_repeated(const char *first, const char *second, size_t times,
		const char *expected)
{
	em_buf_t document = em_buf_growing(&em_libc_alloc);

	em_buf_add_z(&document, "<a>");
	em_add_repeated(&document, first, times);
	em_add_repeated(&document, second, times);
	em_buf_add_z(&document, "</a>");
	em_check_built(describe_outcome, &document, expected);
}

static void keeps_to_its_limits(void **state)
{
	const char *too_many = "XML has too many tags or attributes";
	size_t padding = EM_XML_MAX_BYTES - strlen("<a></a>");

	(void)state;
	check_repeated("<b>", "</b>", EM_XML_MAX_DEPTH - 1, "read");
	check_repeated("<b>", "</b>", EM_XML_MAX_DEPTH, "XML is nested too deeply");
	check_repeated("<b/>", "", EM_XML_MAX_TAGS - 2, "read");
	check_repeated("<b/>", "", EM_XML_MAX_TAGS - 1, too_many);
	check_repeated("<b k=''/>", "", EM_XML_MAX_ATTRIBUTES, "read");
	check_repeated("<b k=''/>", "", EM_XML_MAX_ATTRIBUTES + 1, too_many);
	check_repeated("x", "", padding, "read");
	check_repeated("x", "", padding + 1, "XML is larger than 1048576 bytes");
}

static void finds_its_way_about(void **state)
{
	em_span_t document =
			EM_SPAN("<a><b><c>1</c></b><c K='v'>2</c><d/><C>3</C></a>");
	const em_xml_node_t *c;
	em_error_t error;
	em_xml_t xml;

	(void)state;
	assert_int_equal(em_xml_open(&xml, document, &error), 0);
	c = em_xml_child(xml.root, "c");
	assert_true(em_span_is(em_xml_text(em_xml_find(xml.root, "c")), "1"));
	assert_true(em_span_is(em_xml_attribute(c, "k"), "v"));
	assert_true(em_span_is(em_xml_text(em_xml_sibling(c)), "3"));
	assert_null(em_xml_find(em_xml_child(xml.root, "b"), "d"));
	assert_int_equal(em_xml_text(em_xml_child(NULL, "c")).len, 0);
	em_xml_close(&xml);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
			cmocka_unit_test(builds_a_tree_of_local_names),
			cmocka_unit_test(reads_untidy_documents),
			cmocka_unit_test(believes_the_bytes_before_the_declaration),
			cmocka_unit_test(keeps_what_came_before_damage),
			cmocka_unit_test(takes_no_dtd),
			cmocka_unit_test(keeps_to_its_limits),
			cmocka_unit_test(finds_its_way_about),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
