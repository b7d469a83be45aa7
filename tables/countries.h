/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef EM_TABLES_COUNTRIES_H
#define EM_TABLES_COUNTRIES_H

#include "../base/span.h"

/* The two-letter code that RFC 4119 asks for, given the three-letter one or
 * "UK". Any other text comes back as it is. */
em_span_t em_country_code(em_span_t text);

#endif
