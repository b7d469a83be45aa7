/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a client asks of a location server (RFC 5985, RFC 6155, RFC 6753). */
#ifndef EM_LOCATION_HELD_REQUEST_H
#define EM_LOCATION_HELD_REQUEST_H

#include "../sip/header.h"
#include "../sip/number.h"

#define EM_HELD_MAX_REQUEST 8192 /* bytes of a body */

/* RFC 5985 6.3, RFC 6155 7.3 */
typedef enum
{
	EM_HELD_OK,
	EM_HELD_REQUEST_ERROR,
	EM_HELD_XML_ERROR,
	EM_HELD_UNSUPPORTED_MESSAGE,
	EM_HELD_BAD_IDENTIFIER,
	EM_HELD_LOCATION_UNKNOWN,
	EM_HELD_CANNOT_PROVIDE_TYPE
} em_held_code_t;

/* Bits, for a set of types (RFC 5985 6.2). */
enum
{
	EM_HELD_GEODETIC = 1,
	EM_HELD_CIVIC = 2,
	EM_HELD_BY_VALUE = EM_HELD_GEODETIC | EM_HELD_CIVIC,
	EM_HELD_URI = 4
};

typedef struct
{
	em_held_code_t code; /* what is wrong with the body, if anything */
	unsigned types;      /* 0 for "any" */
	unsigned first;      /* the type by value that is named first, or 0 */
	bool exact;
	bool has_device;
	em_number_t number; /* the device's; empty if it names none */

	/* The forms in which the client takes an answer. */
	bool takes_held;
	bool takes_pidf;
	bool prefers_pidf;
} em_held_request_t;

/* Reads a GET or a POST. Returns 0, or the HTTP status that refuses it. */
int em_held_read_request(em_span_t method, const em_message_t *message,
		em_held_request_t *request);

/* The number in a tel, sip or sips URI, or one that stands alone. */
bool em_held_read_number(em_span_t text, em_number_t *number);

#endif
