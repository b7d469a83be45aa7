/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes what was sent as XML into what libxml2 may be given. */
#ifndef EM_LOCATION_XML_TEXT_H
#define EM_LOCATION_XML_TEXT_H

#include "../base/buf.h"
#include "../base/error.h"

/* Narrows *text to UTF-8 that begins at the root element, with stray '&' and
 * control characters made harmless. If that takes a copy it is in *scratch, a
 * growing buffer that the caller frees in any case. */
int em_xml_prepare(em_span_t *text, em_buf_t *scratch, em_error_t *error);

#endif
