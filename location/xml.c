/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tree is one block, filled from libxml2's SAX1 events. Its own tree takes
 * several allocations a node, and SAX2 parses every namespace name as a URI. */
#include "xml.h"

#include "xml_text.h"

#include <libxml/parser.h>
#include <libxml/parserInternals.h>

#ifndef LIBXML_SAX1_ENABLED
#error "libxml2 was built without SAX1"
#endif

#if LIBXML_VERSION >= 21200
typedef const xmlError *reported_t;
#else
typedef xmlError *reported_t;
#endif

typedef struct
{
	xmlParserCtxt *parser;
	em_xml_node_t *open;     /* the innermost element without an end tag */
	size_t run_len;          /* of its text since the last tag */
	em_xml_node_t *previous; /* its last child so far */
	unsigned depth;
	/* Unused storage. Each '<' may need a node, and each '=' an attribute. */
	em_xml_node_t *nodes;
	em_xml_attribute_t *attributes;
	char *text;
	const char *text_end;
	bool stopped; /* later events are ignored */
	bool refused; /* and the earlier ones too */
	em_error_t *error;
} builder_t;

static void *resize(void *context, void *block, size_t size)
{
	(void)context;
	if(size)
		return block ? xmlRealloc(block, size) : xmlMalloc(size);
	xmlFree(block);
	return NULL;
}

const em_alloc_t em_xml_alloc = {.resize = resize};

static void refuse(builder_t *builder, const char *cause)
{
	em_fail(builder->error, "%s", cause);
	builder->stopped = builder->refused = true;
}

static em_span_t span_of(const xmlChar *text)
{
	return em_span_z((const char *)text);
}

static em_span_t local_name(const char *name)
{
	const char *colon = name ? strrchr(name, ':') : NULL;

	return em_span_z(colon ? colon + 1 : name);
}

/* Successive calls store their texts side by side. */
static em_span_t keep(builder_t *builder, em_span_t text)
{
	char *kept = builder->text;

	if(text.len > (size_t)(builder->text_end - kept)) {
		refuse(builder, "XML that expands is not read");
		return em_span(kept, 0);
	}
	memcpy(kept, text.s, text.len);
	builder->text += text.len;
	return em_span(kept, text.len);
}

/* Unless it may expand entities, libxml2 leaves a '&' here as "&#38;". */
static em_span_t keep_value(builder_t *builder, em_span_t value)
{
	const char *start = builder->text;

	while(value.len) {
		keep(builder, em_span_cut(&value, '&'));
		if(em_span_take(&value, "#38;"))
			keep(builder, EM_SPAN("&"));
	}
	return em_span_trim(em_span_between(start, builder->text));
}

static void keep_attributes(
		builder_t *builder, em_xml_node_t *node, const xmlChar **pairs)
{
	node->attributes = builder->attributes;
	for(; pairs && pairs[0]; pairs += 2) {
		const char *name = (const char *)pairs[0];

		if(strncmp(name, "xmlns", strlen("xmlns")) == 0)
			continue;
		builder->attributes->name = keep(builder, local_name(name));
		builder->attributes->value = keep_value(builder, span_of(pairs[1]));
		builder->attributes++;
		node->attribute_count++;
	}
}

/* libxml2 drops an attribute that it cannot allocate and tells no parser. A
 * lost srsName or uom would change what the numbers mean. */
static bool memory_ran_out(void)
{
	const xmlError *last = xmlGetLastError();

	return last && last->code == XML_ERR_NO_MEMORY;
}

/* A run of text is whatever was stored last. */
static void end_run(builder_t *builder)
{
	em_xml_node_t *node = builder->open;
	em_span_t run = em_span_trim(
			em_span(builder->text - builder->run_len, builder->run_len));

	builder->run_len = 0;
	if(!node || !run.len)
		return;
	node->own_text = node->has_own_text ? EM_NO_SPAN : run;
	node->has_own_text = true;
}

static void on_start(void *context, const xmlChar *name, const xmlChar **pairs)
{
	builder_t *builder = context;
	em_xml_node_t *node = builder->nodes;

	if(!builder->stopped && builder->depth == EM_XML_MAX_DEPTH)
		refuse(builder, "XML is nested too deeply");
	if(!builder->stopped && memory_ran_out())
		refuse(builder, "out of memory");
	if(builder->stopped) {
		xmlStopParser(builder->parser);
		return;
	}
	end_run(builder);
	*node = (em_xml_node_t){.parent = builder->open,
			.text = EM_NO_SPAN,
			.own_text = EM_NO_SPAN};
	node->name = keep(builder, local_name((const char *)name));
	keep_attributes(builder, node, pairs);
	if(builder->previous)
		builder->previous->next = node;
	else if(builder->open)
		builder->open->child = node;
	builder->nodes++;
	builder->depth++;
	builder->open = node;
	builder->previous = NULL;
}

static void on_text(void *context, const xmlChar *text, int len)
{
	builder_t *builder = context;

	if(!builder->stopped && builder->open)
		builder->run_len +=
				keep(builder, em_span((const char *)text, (size_t)len)).len;
}

static void on_end(void *context, const xmlChar *name)
{
	builder_t *builder = context;
	em_xml_node_t *node = builder->open;

	(void)name;
	if(builder->stopped || !node)
		return;
	end_run(builder);
	if(!node->child)
		node->text = node->own_text;
	node->complete = true;
	builder->depth--;
	builder->previous = node;
	builder->open = node->parent;
	builder->stopped = !node->parent;
}

/* Slips after which libxml2 goes on with nothing lost or guessed. */
static bool is_harmless(reported_t report)
{
	switch(report->code) {
		case XML_ERR_SPACE_REQUIRED:
		case XML_ERR_HYPHEN_IN_COMMENT:
			return true;
		case XML_ERR_ATTRIBUTE_REDEFINED:
			return report->str1
				   && strncmp(report->str1, "xmlns", strlen("xmlns")) == 0;
		case XML_ERR_TAG_NAME_MISMATCH:
			return report->str1
				   && em_span_equal_nocase(
						   local_name(report->str1), local_name(report->str2));
		default:
			return report->level == XML_ERR_WARNING;
	}
}

/* libxml2's own message is not passed on: it may quote the address. */
static void on_error(void *context, reported_t report)
{
	builder_t *builder = context;

	if(builder->stopped)
		return;
	if(report->code == XML_ERR_NO_MEMORY) {
		refuse(builder, "out of memory");
	} else if(!is_harmless(report)) {
		em_fail(builder->error,
				"XML is cut short or damaged (libxml2 error %d)", report->code);
		builder->stopped = true;
	}
}

/* libxml2 chooses SAX1 only for a handler without this mark, but reports to
 * serror, rather than to another module's handler, only for one with it. */
static void on_document(void *context)
{
	builder_t *builder = context;

	builder->parser->sax->initialized = XML_SAX2_MAGIC;
}

static void parse(builder_t *builder, em_span_t text)
{
	xmlParserCtxt *parser = xmlCreateMemoryParserCtxt(text.s, (int)text.len);

	if(!parser) {
		refuse(builder, "out of memory");
		return;
	}
	xmlCtxtUseOptions(parser, XML_PARSE_NONET | XML_PARSE_RECOVER);
	*parser->sax = (xmlSAXHandler){.initialized = 1,
			.startDocument = on_document,
			.startElement = on_start,
			.endElement = on_end,
			.characters = on_text,
			.ignorableWhitespace = on_text,
			.cdataBlock = on_text,
			.serror = on_error};
#if LIBXML_VERSION < 21000
	/* Else it asks for more input at every step of the last 250 bytes. */
	parser->input->buf->readcallback = NULL;
#endif
	parser->userData = builder;
	builder->parser = parser;
	if(memory_ran_out()) /* during some earlier document */
		xmlResetLastError();
	xmlParseDocument(parser);
	xmlFreeParserCtxt(parser);
	if(!builder->stopped)
		refuse(builder, "XML cannot be parsed");
}

static size_t count_of(em_span_t text, char wanted)
{
	const char *end = em_span_end(text);
	size_t count = 0;

	for(const char *at = text.s; (at = memchr(at, wanted, (size_t)(end - at)));
			at++)
		count++;
	return count;
}

static int build(em_xml_t *xml, em_span_t text, em_error_t *error)
{
	size_t tags = count_of(text, '<');
	size_t attributes = count_of(text, '=');
	builder_t builder = {.error = error};

	/* libxml2's time grows with the square of an element's attributes. */
	if(tags > EM_XML_MAX_TAGS || attributes > EM_XML_MAX_ATTRIBUTES)
		return em_fail(error, "XML has too many tags or attributes");
	xml->storage = em_allocate(&em_xml_alloc,
			tags * sizeof(em_xml_node_t)
					+ attributes * sizeof(em_xml_attribute_t) + text.len);
	if(!xml->storage)
		return em_fail(error, "out of memory");
	builder.nodes = xml->storage;
	builder.attributes = (em_xml_attribute_t *)(builder.nodes + tags);
	builder.text = (char *)(builder.attributes + attributes);
	builder.text_end = builder.text + text.len;
	parse(&builder, text);
	if(builder.refused || builder.nodes == xml->storage) {
		em_xml_close(xml);
		return -1;
	}
	xml->root = xml->storage;
	return 0;
}

int em_xml_open(em_xml_t *xml, em_span_t document, em_error_t *error)
{
	em_buf_t scratch = em_buf_growing(&em_xml_alloc);
	int result;

	*xml = (em_xml_t){NULL, NULL};
	if(document.len > EM_XML_MAX_BYTES)
		return em_fail(error, "XML is larger than %d bytes", EM_XML_MAX_BYTES);
	result = em_xml_prepare(&document, &scratch, error);
	if(result == 0)
		result = build(xml, document, error);
	em_buf_free(&scratch);
	return result;
}

void em_xml_close(em_xml_t *xml)
{
	em_free(&em_xml_alloc, xml->storage);
	*xml = (em_xml_t){NULL, NULL};
}

static const em_xml_node_t *first_named(
		const em_xml_node_t *node, em_span_t name)
{
	while(node && !em_span_equal_nocase(node->name, name))
		node = node->next;
	return node;
}

const em_xml_node_t *em_xml_child(const em_xml_node_t *node, const char *name)
{
	return node ? first_named(node->child, em_span_z(name)) : NULL;
}

const em_xml_node_t *em_xml_sibling(const em_xml_node_t *node)
{
	return node ? first_named(node->next, node->name) : NULL;
}

const em_xml_node_t *em_xml_after(
		const em_xml_node_t *node, const em_xml_node_t *top)
{
	while(node != top && !node->next)
		node = node->parent;
	return node == top ? NULL : node->next;
}

const em_xml_node_t *em_xml_find(const em_xml_node_t *node, const char *name)
{
	const em_xml_node_t *at = node ? node->child : NULL;

	while(at && !em_xml_is(at, name))
		at = at->child ? at->child : em_xml_after(at, node);
	return at;
}

em_span_t em_xml_attribute(const em_xml_node_t *node, const char *name)
{
	for(size_t i = 0; node && i < node->attribute_count; i++)
		if(em_span_is(node->attributes[i].name, name))
			return node->attributes[i].value;
	return EM_NO_SPAN;
}

em_span_t em_xml_text(const em_xml_node_t *node)
{
	return node ? node->text : EM_NO_SPAN;
}
