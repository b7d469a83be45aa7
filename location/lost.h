/* SPDX-License-Identifier: GPL-2.0-or-later */
/* LoST's findService and its answers (RFC 5222). */
#ifndef EM_LOCATION_LOST_H
#define EM_LOCATION_LOST_H

#include "../base/buf.h"
#include "../sip/service.h"
#include "location.h"
#include "xml.h"

#define EM_LOST_TYPE "application/lost+xml"
#define EM_LOST_MAX_QUERY 8192 /* the longest address, all of it escaped */

/* One place and one service: the address if it has one, else the point. */
typedef struct
{
	em_service_t service;
	em_point_t point;
	em_civic_t civic;
} em_lost_query_t;

/* Flat. */
typedef struct
{
	char uri[512];        /* routable: sip, else sips, else tel */
	char name[128];       /* empty if it has none, or a longer one */
	em_service_t service; /* empty unless it is a sos URN */
	char warning[48];     /* the element's name (13.2), or empty */
} em_mapping_t;

/* Either a mapping or a redirect. It points into the document. */
typedef struct
{
	em_mapping_t mapping;
	const em_xml_node_t *element; /* the mapping's; NULL for a redirect */
	em_span_t redirect;           /* a server's name (13.3) */
} em_lost_answer_t;

void em_lost_write_query(
		const em_lost_query_t *query, bool want_boundary, em_buf_t *out);

/* 0, or -1 for an error, a damaged document or no URI that can be called. */
int em_lost_read_answer(
		const em_xml_node_t *root, em_lost_answer_t *answer, em_error_t *error);

/* The server could not place the caller, and named a PSAP all the same. */
bool em_mapping_is_default(const em_mapping_t *mapping);

#endif
