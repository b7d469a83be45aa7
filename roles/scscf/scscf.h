/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The S-CSCF (24.229 5.4.8) and the PSAP callback (RFC 7090). */
#ifndef EM_SCSCF_SCSCF_H
#define EM_SCSCF_SCSCF_H

#include "../../glue/message.h"
#include "../../glue/part.h"

extern const em_module_part_t em_scscf_part;

/* Further results of is_psap_callback(), beside em_result_t. */
enum
{
	EM_UNTRUSTED_SOURCE = -22,
	EM_UNTRUSTED_CALLER = -23,
	EM_OUTSIDE_WINDOW = -24
};

/* Script functions; doc/reference.md describes each. */
int em_scscf_emerg_save(sip_msg_t *msg);
int em_scscf_emerg_is_deregister(sip_msg_t *msg);
int em_scscf_emerg_is_subscribe(sip_msg_t *msg);
int em_scscf_emerg_is_contact(sip_msg_t *msg, str *contact);
int em_scscf_emerg_is_registered(sip_msg_t *msg, str *user);
int em_scscf_emerg_lookup(sip_msg_t *msg);
int em_scscf_emerg_associate(sip_msg_t *msg, str *table);
int em_scscf_emerg_find_user(sip_msg_t *msg, str *table);
int em_is_psap_callback(sip_msg_t *msg);
int em_emergency_open_callback_window(sip_msg_t *msg);
int em_emergency_open_callback_window_for(sip_msg_t *msg, str *identities);

#endif
