/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Keeps the windows of maintenance.h in state_dir, from a process of its own.
 */
#ifndef EM_GLUE_MAINTENANCE_FILE_H
#define EM_GLUE_MAINTENANCE_FILE_H

#include <stdbool.h>

/* In mod_init: puts the saved windows in force. */
bool em_maintenance_restore(void);
/* In every child_init. For PROC_MAIN it starts the process. */
int em_maintenance_child_init(int rank);
/* Has the windows saved. Returns "yes", "no: " and the cause, or "pending".
 * Only a process that does nothing but RPC waits for the outcome. */
const char *em_maintenance_keep(void);

#endif
