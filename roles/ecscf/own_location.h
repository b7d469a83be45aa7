/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A location from the script or callers.csv, on its way to the PSAP. */
#ifndef EM_ROLES_ECSCF_OWN_LOCATION_H
#define EM_ROLES_ECSCF_OWN_LOCATION_H

#include "../../glue/call.h"

/* With add_location, puts the call's own_location into an attempt that has no
 * Geolocation. False if it has not. */
bool em_ecscf_edit_own_location(
		em_edit_t *edit, const em_call_t *call, const em_target_t *target);

#endif
