/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The PIDF-LO that the LRF has for a caller. */
#ifndef EM_ROLES_LRF_PLACE_H
#define EM_ROLES_LRF_PLACE_H

#include "../../glue/call.h"
#include "../../location/writer.h"

typedef struct
{
	em_buf_t document; /* empty if the place is not known, or is hidden */
	em_pidf_origin_t origin;
	bool is_in_request; /* the caller has sent it by value */
} em_place_t;

/* The caller's own; else one made from its cell or access point, or last from
 * callers.csv. The caller frees the document. */
em_place_t em_lrf_place_of(sip_msg_t *request, em_call_t *call);

#endif
