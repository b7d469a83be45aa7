/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Header blocks, value lists and parameters (RFC 3261 7.3, 25.1). */
#ifndef EM_SIP_HEADER_H
#define EM_SIP_HEADER_H

#include "../base/span.h"

/* A SIP message or a body part, as received. */
typedef struct
{
	em_span_t headers; /* without the start line */
	em_span_t body;
} em_message_t;

typedef struct
{
	em_span_t name;
	em_span_t value; /* trimmed; may hold folds */
	em_span_t line;  /* everything, with the line end */
} em_header_t;

/* Steps through a header block. */
bool em_header_next(em_span_t *rest, em_header_t *header);
/* Whether the header has this full name, in any case or in compact form. */
bool em_header_is(const em_header_t *header, const char *name);
/* Steps to the next header of that name. */
bool em_header_find(em_span_t *rest, const char *name, em_header_t *header);
/* The first value of that name; empty if there is none. */
em_span_t em_header_value(em_span_t headers, const char *name);

/* Steps through the trimmed, non-empty items of a list. A separator inside
 * quotes or <> does not count. */
bool em_list_next(em_span_t *rest, char separator, em_span_t *item);

/* Every comma-separated value of every header of one name. */
typedef struct
{
	em_span_t headers;
	const char *name;
	em_span_t list;
} em_values_t;

em_values_t em_values(em_span_t headers, const char *name);
bool em_values_next(em_values_t *values, em_span_t *value);

typedef struct
{
	em_span_t name;
	em_span_t value; /* without its quotes; empty for a flag */
	em_span_t whole;
} em_param_t;

/* Steps through "a;b=1;c="x;y"". */
bool em_param_next(em_span_t *rest, em_param_t *param);
/* value may be NULL. */
bool em_param_find(em_span_t params, const char *name, em_span_t *value);

/* name-addr or addr-spec, with its header parameters. */
typedef struct
{
	em_span_t display;
	em_span_t uri;
	em_span_t params;
} em_address_t;

/* False if the value has no URI. The URI itself is not checked. */
bool em_address_parse(em_span_t value, em_address_t *address);

#endif
