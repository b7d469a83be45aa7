/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Every body in a message, however deeply it is nested. */
#ifndef EM_SIP_PARTS_H
#define EM_SIP_PARTS_H

#include "multipart.h"

typedef struct
{
	em_multipart_t readers[EM_MAX_MULTIPART_DEPTH];
	size_t depth;
	size_t seen;
	em_message_t message;
} em_parts_t;

em_parts_t em_parts(const em_message_t *message);
/* The next one that is no multipart. A plain body comes with the headers of
 * its message. */
bool em_parts_next(em_parts_t *parts, em_message_t *part);
/* The next one of this media type. */
bool em_parts_find(em_parts_t *parts, const char *type, em_message_t *part);

#endif
