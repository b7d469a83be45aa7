/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A SIP request in a file, with either kind of line end. */
#ifndef EM_TOOL_SAVED_REQUEST_H
#define EM_TOOL_SAVED_REQUEST_H

#include "../base/buf.h"
#include "../sip/header.h"

typedef struct
{
	em_buf_t text; /* the caller frees it; the rest points into it */
	em_span_t uri;
	em_message_t message;
} em_saved_request_t;

/* "-" is standard input. Ends the program if there is no request to read. */
em_saved_request_t em_saved_request_read(const char *path);

#endif
