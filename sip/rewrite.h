/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The edits that derive their text from what was there. They go by number, so
 * that one can be made again after another module has changed its input. */
#ifndef EM_SIP_REWRITE_H
#define EM_SIP_REWRITE_H

#include "../base/buf.h"

typedef enum
{
	EM_REWRITE_NONE, /* the text does not depend on what it replaces */
	/* Of whole header lines */
	EM_REWRITE_ANONYMOUS_PARTY,
	EM_REWRITE_ANONYMOUS_CONTACT,
	EM_REWRITE_SCREENED,
	/* Of the body, which `headers` describe */
	EM_REWRITE_WITHOUT_LOCATION,
	EM_REWRITE_PLAIN
} em_rewrite_t;

void em_rewrite(
		em_rewrite_t how, em_span_t headers, em_span_t text, em_buf_t *out);

#endif
