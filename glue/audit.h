/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One line of JSON in the log for each emergency call. */
#ifndef EM_GLUE_AUDIT_H
#define EM_GLUE_AUDIT_H

#include "call.h"

/* psap is where the call ended, or NULL. */
void em_audit(const em_call_t *call, const em_target_t *psap, int status);
/* Appends the members lat, lon and radius, if there is a shape. */
void em_audit_add_position(em_buf_t *line, const em_shape_t *shape);

#endif
