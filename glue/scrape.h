/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Answers Prometheus from a process of its own. With thousands of PSAPs the
 * page outgrows a worker's memory and a connection's write queue. */
#ifndef EM_GLUE_SCRAPE_H
#define EM_GLUE_SCRAPE_H

#include "kamailio.h"

/* In mod_init. The process is started only beside xhttp. */
bool em_scrape_init(void);
int em_scrape_fork(void);

/* In xhttp's event route: has the page sent as the reply. EM_OFF without xhttp,
 * EM_NO for a request that is not HTTP, EM_BUSY if too many wait. */
int em_emergency_send_metrics(sip_msg_t *request);

#endif
