/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The parts of a socket filter that look through a message's headers. */
#ifndef EM_SIP_SHED_SCANS_H
#define EM_SIP_SHED_SCANS_H

#include "../base/bpf.h"

/* Each ends the program. start is where the message begins, and reach is the
 * percentage of the usual distance that they look. */

/* Drops a request that is seen to have a To with no parameter, and so no tag.
 */
void em_drop_if_initial(em_bpf_t *program, uint32_t start, unsigned reach);
/* Drops a REGISTER unless ";sos" is seen in it. */
void em_drop_unless_sos(em_bpf_t *program, uint32_t start, unsigned reach);

#endif
