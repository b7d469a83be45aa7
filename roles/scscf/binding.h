/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Emergency bindings in Kamailio's usrloc, one for each user. */
#ifndef EM_SCSCF_BINDING_H
#define EM_SCSCF_BINDING_H

#include "../../glue/message.h"
#include "../../sip/registration.h"

enum
{
	EM_OUT_OF_ORDER = -21
};

typedef struct
{
	em_identity_t user;
	em_address_t contact;
	em_span_t path;
	uint32_t expires;
} em_sos_binding_t;

/* After every module's mod_init. Without usrloc, the rest return EM_OFF. */
bool em_sos_bindings_init(void);

/* Takes the place of the user's earlier one. */
int em_sos_binding_save(sip_msg_t *request, const em_sos_binding_t *binding);
/* EM_YES if the user has one. Unless NULL, the request is aimed at it. */
int em_sos_binding_find(const em_identity_t *user, sip_msg_t *request);
/* Whether the user has registered this very URI for emergencies, and only for
 * those. */
bool em_sos_binding_owns(const em_identity_t *user, em_span_t uri);

#endif
