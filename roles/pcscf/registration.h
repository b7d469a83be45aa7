/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A registration, as the P-CSCF learns it from the registrar's 200 OK. */
#ifndef EM_PCSCF_REGISTRATION_H
#define EM_PCSCF_REGISTRATION_H

#include "../../glue/message.h"

/* EM_NO for any other reply, or one that is not from the registrar. */
int em_pcscf_learn_registration(sip_msg_t *msg);

#endif
