/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The caller's own PIDF-LO, for passing on as it came. */
#ifndef EM_LOCATION_ORIGINAL_H
#define EM_LOCATION_ORIGINAL_H

#include "../sip/header.h"
#include "location.h"

/* The body part that holds this whole location. Empty if it was put together
 * from several, was fetched, or has a transfer encoding. */
em_span_t em_original_document(
		const em_message_t *request, const em_location_t *location);

#endif
