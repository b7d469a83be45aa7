/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a location server answers (RFC 5985, RFC 6753). */
#ifndef EM_LOCATION_HELD_ANSWER_H
#define EM_LOCATION_HELD_ANSWER_H

#include "../base/buf.h"
#include "held_request.h"
#include "location.h"

/* What may be told of a caller. */
typedef struct
{
	em_span_t document; /* a PIDF-LO, however damaged; or empty */
	em_span_t callback; /* a sip, sips or tel URI; else it is left out */
	bool anonymous;
} em_disclosure_t;

typedef struct
{
	int status;          /* HTTP's */
	em_held_code_t code; /* EM_HELD_OK if it holds a location */
	const char *type;    /* of the body; NULL if there is none */
	bool has_callback;
	em_shape_t shape; /* the one of highest precedence that it holds */
} em_held_answer_t;

/* Appends a valid document to body, unless the result has no type. The callback
 * URI is the contact of each tuple, and comes with an error about the location
 * too. */
em_held_answer_t em_held_answer(const em_held_request_t *request,
		const em_disclosure_t *caller, em_buf_t *body);

/* IANA's token: "locationUnknown". */
const char *em_held_code_name(em_held_code_t code);

#endif
