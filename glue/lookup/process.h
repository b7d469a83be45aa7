/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Processes of our own. */
#ifndef EM_GLUE_LOOKUP_PROCESS_H
#define EM_GLUE_LOOKUP_PROCESS_H

#include <stdbool.h>

/* In mod_init: one place in Kamailio's process table for each. */
void em_processes_reserve(int count);
/* In child_init for PROC_MAIN. One that runs routes or sends SIP gets the
 * modules' child_init, and a socket to the TCP main process. */
int em_process_spawn(char *name, bool handles_sip, void (*run)(void));

#endif
