/* SPDX-License-Identifier: GPL-2.0-or-later */
/* This server's Record-Route, through the rr module. */
#ifndef EM_GLUE_RECORD_ROUTE_H
#define EM_GLUE_RECORD_ROUTE_H

#include "kamailio.h"

/* Binds rr, if it is loaded. */
bool em_record_route_init(void);
/* Adds ";name=value". EM_OFF without rr. */
int em_record_route_add(sip_msg_t *request, em_span_t parameter);

#endif
