/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Says what a handset got wrong (24.229 5.1.6.8), and changes nothing. */
#ifndef EM_PCSCF_UE_CHECK_H
#define EM_PCSCF_UE_CHECK_H

#include "../../glue/kamailio.h"

enum
{
	EM_UE_FAULTY = -25
};

/* Takes the handset's word for whether it is registered. */
int em_emergency_check_ue(sip_msg_t *msg);
/* state is "registered" or "unregistered". */
int em_emergency_check_ue_as(sip_msg_t *msg, str *state);

#endif
