/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Behind a NAT that leaves no trace, a neighbour has the handset's address and
 * may know its user's identities. This tells the two apart. */
#ifndef EM_PCSCF_PROOF_H
#define EM_PCSCF_PROOF_H

#include "../../sip/binding.h"

/* Whether the Contact in the request's headers repeats something of the binding
 * that cannot be guessed: its instance id or, unless that is an IMEI or MEID,
 * a contact whose user part is long and is none of the identities. */
bool em_pcscf_proves_device(em_span_t request, const em_binding_t *binding);

#endif
