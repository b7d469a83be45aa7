/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ecscf_lookup(route) */
#ifndef EM_ECSCF_LOOKUP_H
#define EM_ECSCF_LOOKUP_H

#include "glue/lookup.h"
#include "glue/lookup_settings.h"

int em_ecscf_lookup_init(void);

/* route names a route of the native script, or a KEMI function. */
int em_ecscf_lookup(sip_msg_t *msg, str *route);

/* The native script's form, and its check at start-up. */
int em_ecscf_lookup_command(sip_msg_t *msg, char *route, char *unused);
int em_ecscf_lookup_fixup(void **route, int position);

#endif
