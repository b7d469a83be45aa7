/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The LRF's background process. It saves the calls in state_dir, and in a
 * cluster tells the other nodes which share of the keys is this one's. */
#ifndef EM_ROLES_LRF_KEEPER_H
#define EM_ROLES_LRF_KEEPER_H

#include <stdbool.h>

/* In mod_init, before the fork, and at the fork. The second reads the saved
 * calls back. */
bool em_keeper_init(void);
void em_keeper_restore(void);
int em_keeper_fork(void);

/* An entry has changed. Never waits. */
void em_keeper_wake(void);

#endif
