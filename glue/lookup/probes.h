/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The process that sends each PSAP an OPTIONS. Not the keepalive module: that
 * resolves names in Kamailio's timer, and hangs under -x tlsf. */
#ifndef EM_GLUE_LOOKUP_PROBES_H
#define EM_GLUE_LOOKUP_PROBES_H

/* Neither does anything without probe_interval. */
void em_probes_init(void);
int em_probes_fork(void);

#endif
