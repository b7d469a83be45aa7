/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The parameters of the E-CSCF's notifier; doc/reference.md describes each. */
#ifndef EM_ROLES_ECSCF_NOTIFIER_SETTINGS_H
#define EM_ROLES_ECSCF_NOTIFIER_SETTINGS_H

#include "../../glue/settings.h"

typedef struct
{
	int dialog_events;
	const char *dialog_subscribers; /* networks, with commas between */
	int ended_calls;
} em_notifier_settings_t;

extern em_notifier_settings_t em_notifier_settings;
extern const param_export_t em_notifier_parameters[];

/* Logs every mistake, by the parameter's name. */
bool em_notifier_settings_check(void);

#endif
