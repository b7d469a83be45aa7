/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The P-CSCF's script functions; doc/reference.md describes each. */
#ifndef EM_PCSCF_PCSCF_H
#define EM_PCSCF_PCSCF_H

#include "../../glue/message.h"
#include "../../glue/part.h"

extern const em_module_part_t em_pcscf_part;

/* 24.229 5.2.10, in pcscf_emerg.c */
int em_pcscf_emerg_save_registration(sip_msg_t *msg);
int em_pcscf_emerg_has_priority(sip_msg_t *msg);
int em_pcscf_emerg_add_priority(sip_msg_t *msg);
int em_pcscf_emerg_only(sip_msg_t *msg);
int em_pcscf_emerg_set_urn(sip_msg_t *msg);
int em_pcscf_emerg_assert_identity(sip_msg_t *msg);
int em_pcscf_emerg_select_ecscf(sip_msg_t *msg);
int em_pcscf_emerg_save_flow(sip_msg_t *msg);
int em_pcscf_emerg_next_ecscf(sip_msg_t *msg);
int em_pcscf_emerg_in_dialog(sip_msg_t *msg);
int em_pcscf_emerg_route_to_ue(sip_msg_t *msg);
int em_pcscf_emerg_needs_380(sip_msg_t *msg);
int em_pcscf_emerg_reply_380(sip_msg_t *msg);
int em_pcscf_emerg_refuse_registration(sip_msg_t *msg);

/* What any P-CSCF does: 5.2.1, 5.2.2.1 and 5.2.6.3.3 */
int em_pcscf_emerg_screen_from_ue(sip_msg_t *msg);
int em_pcscf_emerg_screen_to_ue(sip_msg_t *msg);
int em_pcscf_emerg_add_path(sip_msg_t *msg);
int em_pcscf_emerg_service_route(sip_msg_t *msg);

#endif
