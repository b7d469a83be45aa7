/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where a handset is and where it is from, and so what its numbers mean. */
#ifndef EM_PCSCF_COUNTRY_H
#define EM_PCSCF_COUNTRY_H

#include "../../glue/message.h"
#include "../../routing/dialled.h"

/* Whether a URI is an emergency one for the sender of this request. */
bool em_pcscf_detect(sip_msg_t *request, em_span_t uri, em_dialled_t *dialled);
/* Drops sub-services until numbers.csv or the standards know the service. */
void em_pcscf_generalise(em_service_t *service);
/* Whether the handset names a cell outside pcscf_plmns. */
bool em_pcscf_is_roaming(em_span_t headers);

#endif
