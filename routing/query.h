/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A caller described by hand, for a dry run. */
#ifndef EM_ROUTING_QUERY_H
#define EM_ROUTING_QUERY_H

#include "../location/whereabouts.h"
#include "../sip/service.h"
#include "by_caller.h"

typedef struct
{
	em_service_t service;
	em_whereabouts_t where;
	em_caller_t caller; /* points into the values that were set */
	time_t now;
} em_query_t;

/* Plain sos, from nowhere, with leave to route on location. */
em_query_t em_query_new(void);

/* position  lat,lon[,radius in metres]
 * address   country=DE;A1=Bavaria;PC=81675
 * cell      lte:262-01-13252-124470049, or any other access identifier
 * service   a sos URN, its tail ("fire"), or a listed number
 * caller    a sip or tel URI, or an IP address */
int em_query_set(em_query_t *query, const em_tables_t *tables, em_span_t name,
		em_span_t value, em_error_t *error);

#endif
