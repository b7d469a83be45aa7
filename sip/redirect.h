/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The LRF's 3xx: its Contacts and what they embed (24.229 5.11.3). */
#ifndef EM_SIP_REDIRECT_H
#define EM_SIP_REDIRECT_H

#include "../base/buf.h"
#include "../base/error.h"
#include "header.h"

typedef struct
{
	em_span_t uri;      /* routable, or else a global number that has no host */
	em_span_t embedded; /* after '?', still escaped */
	double q;
} em_contact_t;

/* The best usable Contacts, highest q first, equals in the order sent. */
size_t em_contacts_read(em_span_t headers, em_contact_t *contacts, size_t max);
/* Its URI; such a number as a tel URI. */
void em_contact_write_uri(const em_contact_t *contact, em_buf_t *out);

/* Appends name=value to what a Contact embeds, escaped (RFC 3261 19.1.1). */
void em_embed(em_buf_t *embedded, const char *name, em_span_t value);
/* Appends a Contact line. Its q falls with rank, which counts from 0. */
void em_contact_write(
		em_span_t uri, em_span_t embedded, size_t rank, em_buf_t *out);

typedef struct
{
	em_buf_t headers;      /* whole lines */
	em_buf_t content_type; /* a whole line; both empty, or neither */
	em_buf_t body;
	char dropped[128]; /* names of what was not taken, for the log */
} em_embedded_t;

em_embedded_t em_embedded_new(const em_alloc_t *alloc);
void em_embedded_free(em_embedded_t *embedded);
/* Decodes what the comma-separated allow-list names. A value that would break
 * out of its header is dropped. False when memory ran out. */
bool em_embedded_decode(em_span_t text, em_span_t allowed, em_embedded_t *out);
/* Refuses a list that names what RFC 3261 19.1.5 says never to honour. */
int em_embedded_check_allowed(em_span_t allowed, em_error_t *error);

/* The http(s) URL of a message/external-body (step d), or empty. */
em_span_t em_external_body_url(const em_message_t *reply);

#endif
