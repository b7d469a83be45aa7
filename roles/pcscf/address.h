/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The flows that have registered from one IP address. They show whether the
 * address is one handset's own, so that a request from another of its ports is
 * that handset's too. */
#ifndef EM_PCSCF_ADDRESS_H
#define EM_PCSCF_ADDRESS_H

#include "../../glue/message.h"
#include "../../glue/store.h"
#include "../../sip/binding.h"
#include "../../sip/flow.h"

/* Notes the flow of a REGISTER, whose bindings are stored under flow_key. The
 * caller keeps other writers out. */
void em_pcscf_address_note(
		sip_msg_t *request, em_span_t flow_key, const em_binding_t *binding);
/* Appends the bindings on other flows that this request may use: none if there
 * is any sign of a NAT, and only those whose device it proves to be from. */
void em_pcscf_address_bindings(sip_msg_t *request, em_buf_t *bindings);

#endif
