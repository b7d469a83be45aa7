/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Ends whose Contact has moved since their tokens were made (RFC 3261 12.2).
 * That is rare, so the latest few thousand are kept, in state_dir too. */
#ifndef EM_GLUE_ENDS_MOVES_H
#define EM_GLUE_ENDS_MOVES_H

#include "ends_token.h"

/* Bytes only, as it is compared and saved whole. */
typedef struct
{
	struct
	{
		uint8_t run[4], serial[4]; /* the token's */
		uint8_t is_caller;
	} end;
	em_hop_digest_t hop;
} em_move_t;

/* Reads those that were saved. */
bool em_moves_init(void);
/* Starts the process that saves them, if there is a state_dir. */
int em_moves_fork(void);

/* Its hop is still to be filled in. */
em_move_t em_move_of(const em_ends_token_t *token, bool is_caller);
/* Takes the place of any earlier move of that end. */
void em_moves_note(const em_move_t *move);
bool em_moves_include(const em_move_t *move);

#endif
