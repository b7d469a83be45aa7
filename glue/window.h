/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The time after an emergency call in which a PSAP may call back (RFC 7090
 * 5.3). A window is a record in the store, one for each identity. */
#ifndef EM_GLUE_WINDOW_H
#define EM_GLUE_WINDOW_H

#include "../base/span.h"

/* Each of a list of identities gets a window. False if none did. */
bool em_window_open(em_span_t identities);
bool em_window_is_open(em_span_t identity);

#endif
