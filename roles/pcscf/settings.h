/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The P-CSCF's parameters; doc/reference.md describes each. */
#ifndef EM_PCSCF_SETTINGS_H
#define EM_PCSCF_SETTINGS_H

#include "../../glue/part.h"
#include "../../sip/plmn.h"

/* No string is NULL; an empty one means "not set". */
typedef struct
{
	const char *ecscfs;
	int ecscf_set;
	const char *ibcfs;
	int silence_timeout;
	int ring_timeout;
	int give_up_timeout;
	const char *retry_on;
	const char *uri;
	const char *secret;
	const char *plmns;
	int unregistered;
	const char *priority;
	const char *reason;
	int ask_registration;
	int any_port;
	int charging;
} em_pcscf_settings_t;

extern em_pcscf_settings_t em_pcscf_settings;
extern const param_export_t em_pcscf_parameters[];

/* Logs every mistake, by the parameter's name. */
bool em_pcscf_settings_check(void);
/* Steps through pcscf_plmns. */
bool em_pcscf_next_plmn(em_span_t *list, em_plmn_t *plmn);

#endif
