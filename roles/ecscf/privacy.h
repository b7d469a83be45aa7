/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Privacy towards the PSAP, for the whole dialog (24.229 5.11.1). */
#ifndef EM_ECSCF_PRIVACY_H
#define EM_ECSCF_PRIVACY_H

#include "../../glue/call.h"

/* Once the store is bound: privacy cannot last a dialog without it. */
bool em_ecscf_privacy_start(void);
/* Removes what the caller may hide, from a message on its way to the PSAP. */
void em_ecscf_edit_privacy(em_edit_t *edit, em_call_t *call);
/* That leaves the body to this. */
void em_ecscf_drop_location_parts(em_edit_t *edit);

#endif
