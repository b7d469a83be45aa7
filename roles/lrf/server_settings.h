/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The location server's parameters; doc/reference.md describes each. */
#ifndef EM_ROLES_LRF_SERVER_SETTINGS_H
#define EM_ROLES_LRF_SERVER_SETTINGS_H

#include "../../glue/part.h"

typedef struct
{
	const char *psap_networks; /* may ask by key; empty: nobody */
} em_lrf_server_settings_t;

extern em_lrf_server_settings_t em_lrf_server_settings;
extern const param_export_t em_lrf_server_parameters[];

/* Logs every mistake, by the parameter's name. */
bool em_lrf_server_settings_check(void);

#endif
