/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Edits to the location parts of a body. Every other byte stays as it is. */
#ifndef EM_SIP_BODY_EDIT_H
#define EM_SIP_BODY_EDIT_H

#include "../base/buf.h"
#include "header.h"

typedef struct
{
	em_buf_t headers; /* the new Content-Type and Content-Disposition lines */
	em_buf_t body;
} em_body_t;

em_body_t em_body_new(const em_alloc_t *alloc);
void em_body_free(em_body_t *body);

static inline em_message_t em_body_view(const em_body_t *body)
{
	return (em_message_t){
			em_buf_span(&body->headers), em_buf_span(&body->body)};
}

static inline bool em_body_has_failed(const em_body_t *body)
{
	return body->headers.failed || body->body.failed;
}

/* The body as it is, with the headers that describe it. */
void em_body_copy(const em_message_t *message, em_body_t *out);

/* Each is true if there was something to change; out then has the result,
 * unless one of its buffers has failed. */

/* 24.229 5.11.1. A lone remaining part becomes the body. */
bool em_body_drop_location(const em_message_t *message, em_body_t *out);
/* Only the SDP; without any, the first text; without that, nothing. */
bool em_body_make_plain(const em_message_t *message, em_body_t *out);
/* 24.229 5.11.2 step 6b: handling=optional. */
bool em_body_make_location_optional(
		const em_message_t *message, em_body_t *out);

#endif
