/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The body for a PSAP whose delivery is plain, for the whole dialog. */
#ifndef EM_ECSCF_DELIVERY_H
#define EM_ECSCF_DELIVERY_H

#include "../../glue/call.h"

/* Leaves the SDP or the text. A MESSAGE with neither loses only its location.
 */
void em_ecscf_make_body_plain(em_edit_t *edit);

#endif
