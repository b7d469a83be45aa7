/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The parameters of the LRF's subscriptions; doc/reference.md describes each.
 */
#ifndef EM_ROLES_LRF_SUBSCRIBER_SETTINGS_H
#define EM_ROLES_LRF_SUBSCRIBER_SETTINGS_H

#include "../../glue/settings.h"

typedef struct
{
	int lrf_subscribe_per_call;
	int lrf_check_interval; /* s */
} em_subscriber_settings_t;

extern em_subscriber_settings_t em_subscriber_settings;
extern const param_export_t em_subscriber_parameters[];

/* Logs a mistake by the parameter's name. */
bool em_subscriber_settings_check(void);

#endif
