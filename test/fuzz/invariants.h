/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What holds for any input, as the fuzz targets of the codecs check it. */
#ifndef EM_FUZZ_INVARIANTS_H
#define EM_FUZZ_INVARIANTS_H

#include "../../location/location.h"
#include "../../sip/access.h"

#undef NDEBUG
#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* An empty view may point anywhere. */
bool em_fuzz_is_within(em_span_t part, em_span_t whole);
/* No control characters. */
bool em_fuzz_is_one_line(em_span_t text);
bool em_fuzz_same_shape(const em_shape_t *a, const em_shape_t *b);

void em_fuzz_check_location(const em_location_t *location);
void em_fuzz_check_access(const em_access_t *access);

#endif
