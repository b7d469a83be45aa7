/* SPDX-License-Identifier: GPL-2.0-or-later */
/* $emergency(key) */
#ifndef EM_GLUE_VARIABLE_H
#define EM_GLUE_VARIABLE_H

#include "../../../core/pvar.h"

/* Refuses a key that does not exist. */
int em_variable_parse_name(pv_spec_t *spec, str *name);
int em_variable_get(sip_msg_t *msg, pv_param_t *param, pv_value_t *result);

#endif
