/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The location that a request carries in its body (RFC 6442 4.1). */
#ifndef EM_LOCATION_BY_VALUE_H
#define EM_LOCATION_BY_VALUE_H

#include "../base/buf.h"
#include "../sip/header.h"
#include "location.h"

#define EM_MAX_LOCATION_OBJECTS 16

typedef struct
{
	em_message_t request;
	em_span_t content_type; /* all zeros if there is no such header */
	/* From Geolocation, in order of precedence. */
	em_span_t cids[EM_MAX_LOCATION_OBJECTS];
	size_t cid_count;
} em_conveyance_t;

/* Supplements *location, and adds to problems what it leaves out. */
void em_read_by_value(const em_conveyance_t *conveyance,
		em_location_t *location, em_buf_t *problems);

/* Adds "subject: cause" to a list, once, and only if it fits. */
void em_note_problem(
		em_buf_t *problems, const char *subject, const char *cause);

#endif
