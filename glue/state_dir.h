/* SPDX-License-Identifier: GPL-2.0-or-later */
/* state_dir: what a node keeps over a restart. Each file begins with a line
 * that names its format and version, and is replaced whole or not at all. No
 * call may wait for these. */
#ifndef EM_GLUE_STATE_DIR_H
#define EM_GLUE_STATE_DIR_H

#include "../base/buf.h"

/* Makes the directory if need be. One that cannot be used is logged, and the
 * node runs without it. */
void em_state_init(void);
/* A descriptor of the directory, or -1 if there is none. */
int em_state_directory(void);

/* Appends what follows the version line. False if the file is missing or of
 * another version. */
bool em_state_read(const char *name, const char *version, em_buf_t *text);
/* Logs a failure. */
bool em_state_write(const char *name, const char *version, em_span_t text);

/* These two make what Kamailio's user can replace later, though it starts as
 * root. The first returns a descriptor, or -1. */
int em_state_make_directory(int parent, const char *name);
bool em_state_make_file(int parent, const char *name, em_span_t content);

#endif
