/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The application server (23.167 6.1 and 6.2.8). */
#ifndef EM_AS_AS_H
#define EM_AS_AS_H

#include "../../glue/message.h"
#include "../../glue/part.h"

/* No string is NULL; an empty one means "not set". */
typedef struct
{
	const char *home_networks;
	const char *as_priority;
	int as_ring_timeout;
} em_as_settings_t;

extern em_as_settings_t em_as_settings;
extern const em_module_part_t em_as_part;

/* Further results of these functions, beside em_result_t. */
enum
{
	EM_TEL_SUPPLIED = 2,
	EM_TEL_REPLACED = 3,
	EM_SERVICE_HOLD = 1,
	EM_SERVICE_CONFERENCE = 2,
	EM_SERVICE_TRANSFER = 3
};

/* Script functions; doc/reference.md describes each. */
int em_as_emerg_is_private(sip_msg_t *msg);
int em_as_emerg_is_roaming(sip_msg_t *msg);
int em_as_emerg_reply_380(sip_msg_t *msg, str *path);
int em_as_emerg_assert_tel(sip_msg_t *msg, str *numbers);
int em_as_emerg_mark(sip_msg_t *msg);
int em_as_emerg_select_ecscf(sip_msg_t *msg, str *uri);
int em_as_emerg_next_ecscf(sip_msg_t *msg);
int em_as_emerg_track_session(sip_msg_t *msg);
int em_as_emerg_is_precluded(sip_msg_t *msg);

#endif
