/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Keeps a stalled log reader from stalling calls. Every process but the main
 * one puts its lines, Kamailio's own among them, into a pipe without waiting;
 * one process takes them to standard error or to syslog. */
#ifndef EM_GLUE_LOOKUP_LOG_QUEUE_H
#define EM_GLUE_LOOKUP_LOG_QUEUE_H

#include <stdbool.h>

/* Neither does anything without log_queue, or if the log is a plain file. */
bool em_log_queue_init(void);
int em_log_queue_fork(void);

#endif
