/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One header line that Kamailio cannot parse makes it refuse a whole request.
 * An emergency request loses that line instead, before it is parsed. */
#ifndef EM_GLUE_REPAIR_H
#define EM_GLUE_REPAIR_H

/* Hooks into Kamailio's receiving of every message. */
int em_repair_init(void);

#endif
