/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The handsets that are registered, by their flow, as the store keeps them. */
#ifndef EM_PCSCF_HANDSET_H
#define EM_PCSCF_HANDSET_H

#include "../../glue/message.h"
#include "../../glue/store.h"
#include "../../sip/binding.h"
#include "../../sip/flow.h"

/* The three cases of 5.2.10.2 to 5.2.10.4. */
typedef enum
{
	EM_UNREGISTERED,
	EM_EMERGENCY_REGISTERED,
	EM_NORMALLY_REGISTERED
} em_standing_t;

typedef struct
{
	em_standing_t standing;
	em_binding_t binding; /* unless it is unregistered */
	em_record_t record;
	em_buf_t nearby; /* bindings on other flows from its address */
} em_ue_t;

/* The registration under which a request is made. If the handset has both,
 * `emergency` says which. The caller frees it. */
em_ue_t em_pcscf_ue(const em_flow_t *flow, em_span_t request, bool emergency);
/* With pcscf_any_port, an emergency request need not be on its flow. */
em_ue_t em_pcscf_sender(sip_msg_t *request, bool emergency);
void em_pcscf_ue_free(em_ue_t *ue);
/* Whether a registration in force has this token in its Path, and takes a
 * request with this Request-URI. */
bool em_pcscf_path_takes(const em_token_t *token, em_span_t ruri);

bool em_pcscf_handsets_init(void);
/* Stores, or ends, the binding that em_binding_write() made of this REGISTER.
 */
bool em_pcscf_remember(sip_msg_t *request, em_span_t fields);

#endif
