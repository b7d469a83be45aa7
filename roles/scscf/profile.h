/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The identities in the profile that an HSS gave to ims_usrloc_scscf. */
#ifndef EM_SCSCF_PROFILE_H
#define EM_SCSCF_PROFILE_H

#include "../../base/buf.h"
#include "../../glue/kamailio.h"

/* Each is a list, "<uri>, <uri>", in the profile's order. */
typedef struct
{
	em_buf_t usable;
	em_buf_t barred; /* these may register, and do nothing else */
} em_profile_t;

/* The profile that holds this URI. EM_MISSING if there is none in
 * the table, EM_OFF without the module or the table. Free it in every case. */
int em_profile_read(em_span_t table, em_span_t uri, em_profile_t *profile);
void em_profile_free(em_profile_t *profile);

#endif
