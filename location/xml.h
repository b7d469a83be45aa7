/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Untrusted XML as a small read-only tree. libxml2 does the parsing, and never
 * sees a DTD: no entity, file or URL is loaded. None of its process-wide
 * settings is touched, since other modules share it.
 *
 * Senders get namespaces wrong, so names are local and match in any case. */
#ifndef EM_LOCATION_XML_H
#define EM_LOCATION_XML_H

#include "../base/alloc.h"
#include "../base/error.h"
#include "../base/span.h"

#define EM_XML_MAX_BYTES 1048576
#define EM_XML_MAX_DEPTH 32
#define EM_XML_MAX_TAGS 50000
#define EM_XML_MAX_ATTRIBUTES 1000

typedef struct
{
	em_span_t name;
	em_span_t value;
} em_xml_attribute_t;

typedef struct em_xml_node
{
	em_span_t name;
	em_span_t text; /* trimmed UTF-8; empty unless complete and childless */
	/* The same, or with children the one run of text that stands beside them.
	 * Empty if there are several. */
	em_span_t own_text;
	const em_xml_attribute_t *attributes;
	size_t attribute_count;
	struct em_xml_node *parent;
	struct em_xml_node *child;
	struct em_xml_node *next;
	bool has_own_text;
	bool complete; /* its end tag came before any damage */
} em_xml_node_t;

typedef struct
{
	const em_xml_node_t *root;
	void *storage;
} em_xml_t;

/* libxml2's allocator, for scratch space that goes with a document. */
extern const em_alloc_t em_xml_alloc;

/* 0, and then em_xml_close() is due, or -1. A document that is cut short or
 * damaged gives the tree up to that point: root->complete is then false and
 * error says why. The tree does not point into the document. */
int em_xml_open(em_xml_t *xml, em_span_t document, em_error_t *error);
void em_xml_close(em_xml_t *xml);

static inline bool em_xml_is(const em_xml_node_t *node, const char *name)
{
	return em_span_is(node->name, name);
}

/* These take NULL for a node, and give NULL or an empty span for "none". */
const em_xml_node_t *em_xml_child(const em_xml_node_t *node, const char *name);
/* The next sibling with the same name. */
const em_xml_node_t *em_xml_sibling(const em_xml_node_t *node);
/* The first descendant with that name, in document order. */
const em_xml_node_t *em_xml_find(const em_xml_node_t *node, const char *name);
em_span_t em_xml_attribute(const em_xml_node_t *node, const char *name);
em_span_t em_xml_text(const em_xml_node_t *node);

/* What follows node and its descendants in document order, within top. */
const em_xml_node_t *em_xml_after(
		const em_xml_node_t *node, const em_xml_node_t *top);

#endif
