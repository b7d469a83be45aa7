/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Multipart bodies (RFC 2046 5.1), as views. Binary-safe; nothing allocates. */
#ifndef EM_SIP_MULTIPART_H
#define EM_SIP_MULTIPART_H

#include "header.h"

/* A location is looked for this far, and no further. */
#define EM_MAX_MULTIPART_DEPTH 8
#define EM_MAX_BODY_PARTS 256

typedef struct
{
	em_span_t headers; /* with their last line end, without the empty line */
	em_span_t body;    /* without the line end before the next delimiter */
	/* From its delimiter line up to the next one: cutting it out leaves a
	 * valid multipart. */
	em_span_t whole;
} em_part_t;

typedef struct
{
	em_span_t boundary;
	em_span_t rest; /* from the next delimiter on */
} em_multipart_t;

/* False if it is not a multipart, or holds no delimiter. To descend, open
 * another reader on a part's Content-Type and body. */
bool em_multipart_open(
		em_multipart_t *reader, em_span_t content_type, em_span_t body);
bool em_multipart_next(em_multipart_t *reader, em_part_t *part);

/* Whether a Content-Type value names this type, in any case and with any
 * parameters. */
bool em_media_type_is(em_span_t content_type, const char *type);

/* Whether it is read as a location object: by its type or, when mislabelled,
 * by its content. For a body that is not a multipart, give the message's
 * headers and body. */
bool em_part_is_pidf(const em_part_t *part);
/* The same, for a caller that has the Content-Type at hand. */
bool em_body_is_pidf(em_span_t content_type, em_span_t body);

#endif
