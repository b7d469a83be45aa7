/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Kamailio's default allocator, qm, looks for a free block by walking its lists
 * of ever larger sizes, up to 2,000 of them. With a few free blocks of each
 * common size, that walk is short. */
#ifndef EM_GLUE_HOLES_H
#define EM_GLUE_HOLES_H

/* Leaves such blocks in private memory, just before the fork. Does nothing with
 * another allocator. */
void em_holes_make(void);

#endif
