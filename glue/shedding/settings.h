/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The parameters of shedding; doc/reference.md describes each. */
#ifndef EM_GLUE_SHEDDING_SETTINGS_H
#define EM_GLUE_SHEDDING_SETTINGS_H

#include "../settings.h"

typedef struct
{
	const char *shed_methods; /* empty: off */
	const char *shed_except;
	int shed_above; /* bytes */
} em_shed_settings_t;

extern em_shed_settings_t em_shed_settings;
extern const param_export_t em_shed_parameters[];

/* Logs every mistake, by the parameter's name. */
bool em_shed_settings_check(void);

#endif
