/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The E-CSCF's script functions; doc/reference.md describes each. */
#ifndef EM_ECSCF_ECSCF_H
#define EM_ECSCF_ECSCF_H

#include "../../glue/message.h"
#include "../../glue/part.h"

extern const em_module_part_t em_ecscf_part;

/* 24.229 5.11.1, in privacy.c */
int em_ecscf_apply_privacy(sip_msg_t *msg);

/* In delivery.c */
int em_ecscf_apply_delivery(sip_msg_t *msg);
/* In dialog.c */
int em_ecscf_is_spare_dialog(sip_msg_t *msg);

/* 5.11.2 and 5.11.3, in ecscf_route.c */
int em_ecscf_route_eatf(sip_msg_t *msg);
int em_ecscf_charging(sip_msg_t *msg);
int em_ecscf_route_lrf(sip_msg_t *msg);
int em_ecscf_lookup(sip_msg_t *msg, str *route);
int em_ecscf_set_location(sip_msg_t *msg, str *text);
int em_ecscf_prefer_psap(sip_msg_t *msg, str *text);
int em_ecscf_select_psap(sip_msg_t *msg);
int em_ecscf_callback_number(sip_msg_t *msg);
int em_ecscf_mark_cpc(sip_msg_t *msg);
int em_ecscf_method_allowed(sip_msg_t *msg);
int em_rewrite_emergency_pai(sip_msg_t *msg);
int em_ecscf_session_timer(sip_msg_t *msg);
int em_ecscf_next_psap(sip_msg_t *msg);

/* Kamailio calls it after the script, for a reply that tm has not taken. */
int em_ecscf_on_any_reply(sip_msg_t *reply);

#endif
