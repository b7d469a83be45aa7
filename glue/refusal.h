/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The refusals that tell a handset how else to get help (24.229 5.2.10.5, 7.6).
 */
#ifndef EM_GLUE_REFUSAL_H
#define EM_GLUE_REFUSAL_H

#include "message.h"

#define EM_ACTION_REGISTER "emergency-registration"
#define EM_ACTION_CALL_ANONYMOUSLY "anonymous-emergencycall"

typedef struct
{
	em_span_t identity; /* a handset heeds only its own Path (5.1.3.1) */
	const char *reason; /* plain text that needs no escaping in XML */
	const char *action; /* or NULL */
} em_alternative_t;

/* Binds sl, if it is loaded. Without it, the other two return EM_OFF. */
bool em_refusal_init(void);

/* 380, with the service's URN as its Contact. */
int em_refuse_with_380(sip_msg_t *request, const char *urn,
		const em_alternative_t *alternative);
/* 403; alternative may be NULL. */
int em_refuse_with_403(sip_msg_t *request, const em_alternative_t *alternative);
/* Any other final reply. text, which may be empty, is its body. */
int em_refuse_with_text(
		sip_msg_t *request, int status, const char *phrase, em_span_t text);

#endif
