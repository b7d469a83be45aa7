/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Whether received text can be copied into a header that is being written. */
#ifndef EM_SIP_ENCLOSURE_H
#define EM_SIP_ENCLOSURE_H

#include "../base/span.h"

/* An open quote or bracket would swallow whatever is written after it, and a
 * control character, written as a space, could turn one name into another. */
bool em_is_self_contained(em_span_t text);

#endif
