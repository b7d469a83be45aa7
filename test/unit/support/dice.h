/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Seeded random numbers that are the same on every machine. */
#ifndef EM_TEST_DICE_H
#define EM_TEST_DICE_H

#include <stdlib.h>

typedef struct
{
	unsigned short state[3];
} em_dice_t;

static inline em_dice_t em_dice(unsigned seed)
{
	/* Neighbouring seeds would begin with much the same numbers. */
	seed *= 2654435761U;
	return (em_dice_t){{1, (unsigned short)seed, (unsigned short)(seed >> 16)}};
}

static inline double em_dice_between(em_dice_t *dice, double least, double most)
{
	return least + erand48(dice->state) * (most - least);
}

static inline size_t em_dice_below(em_dice_t *dice, size_t limit)
{
	return (size_t)em_dice_between(dice, 0, (double)limit);
}

#endif
