/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The S-CSCF (24.229 5.4.8), the application server (23.167 6.2.8) and the PSAP
 * callback (RFC 7090). */
#ifndef EM_SCSCF_H
#define EM_SCSCF_H

#include "glue/message.h"

/* No string is NULL; an empty one means "not set". */
typedef struct
{
	const char *usrloc_table;
	int sos_min_expires;
	int sos_max_expires;
	const char *home_networks;
	const char *as_priority;
	const char *callback_sources;
	const char *callback_psaps;
	int callback_window;
} em_scscf_settings_t;

extern em_scscf_settings_t em_scscf_settings;

/* Further results of these functions, beside em_result_t. */
enum
{
	EM_TEL_SUPPLIED = 2,
	EM_TEL_REPLACED = 3,
	EM_SERVICE_HOLD = 1,
	EM_SERVICE_CONFERENCE = 2,
	EM_SERVICE_TRANSFER = 3,
	EM_MALFORMED = -20,
	EM_OUT_OF_ORDER = -21,
	EM_UNTRUSTED_SOURCE = -22,
	EM_UNTRUSTED_CALLER = -23,
	EM_OUTSIDE_WINDOW = -24
};

/* Script functions */
int em_is_emergency_register(sip_msg_t *msg);
int em_scscf_emerg_is_deregister(sip_msg_t *msg);
int em_scscf_emerg_is_subscribe(sip_msg_t *msg);
int em_scscf_emerg_is_contact(sip_msg_t *msg, str *contact);
int em_scscf_emerg_is_registered(sip_msg_t *msg, str *user);
int em_scscf_emerg_save(sip_msg_t *msg);
int em_scscf_emerg_lookup(sip_msg_t *msg);
int em_as_emerg_is_private(sip_msg_t *msg);
int em_as_emerg_is_roaming(sip_msg_t *msg);
int em_as_emerg_assert_tel(sip_msg_t *msg, str *numbers);
int em_as_emerg_mark(sip_msg_t *msg);
int em_as_emerg_track_session(sip_msg_t *msg);
int em_as_emerg_is_precluded(sip_msg_t *msg);
int em_is_psap_callback(sip_msg_t *msg);
int em_emergency_open_callback_window(sip_msg_t *msg);
int em_emergency_open_callback_window_for(sip_msg_t *msg, str *identities);

/* In mod_init. Logs every mistake, by the parameter's name. */
bool em_scscf_check(void);
/* After every module's mod_init, and after em_store_bind(). */
bool em_scscf_bind(void);

bool em_as_check(void);
bool em_callback_check(void);

/* Each of a list of identities gets a window. False if none did. */
bool em_window_open(em_span_t identities);
bool em_window_is_open(em_span_t identity);
/* Starts to follow an INVITE's session. When it ends, these identities get
 * their window anew. */
int em_tracking_start(sip_msg_t *invite, em_span_t identities);

static inline bool em_has_method(const sip_msg_t *msg, int method)
{
	return em_is_request(msg) && msg->REQ_METHOD == method;
}

static inline int em_answer(bool yes)
{
	return yes ? EM_YES : EM_NO;
}

#endif
