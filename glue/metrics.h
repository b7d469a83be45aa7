/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The module's figures in Prometheus's text format, version 0.0.4. */
#ifndef EM_GLUE_METRICS_H
#define EM_GLUE_METRICS_H

#include "../base/buf.h"

/* Appends the counters, the tables in force, the time to ring, and the state
 * and figures of each gateway. */
void em_metrics_write(em_buf_t *page);

#endif
