/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A process that watches the queue of each UDP socket. While one is long, the
 * kernel drops ordinary initial requests before they join it (24.229 5.2.1). */
#ifndef EM_GLUE_SHEDDING_WATCH_H
#define EM_GLUE_SHEDDING_WATCH_H

#include "../part.h"

extern const em_module_part_t em_shedding_part;

#endif
