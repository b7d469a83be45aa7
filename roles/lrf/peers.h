/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The other LRF nodes. Each says every few seconds, through DMQ, which share of
 * the keys is its own. */
#ifndef EM_ROLES_LRF_PEERS_H
#define EM_ROLES_LRF_PEERS_H

#include "../../base/error.h"

#include <stdbool.h>
#include <time.h>

#define EM_PEERS_ROUND_S 2

typedef struct
{
	size_t present;     /* other nodes that have spoken lately */
	em_error_t overlap; /* empty unless one of them may give our keys */
} em_peers_t;

/* By that node's clock. */
typedef struct
{
	time_t heard_at;  /* 0 once that is longer ago than key_guard */
	time_t resent_at; /* when it last sent all of its calls again, or 0 */
} em_peer_t;

void em_peers_claim_share(time_t resent_at);
em_peers_t em_peers(void);
em_peer_t em_peer_with(unsigned share);
/* Whether a node that last spoke then has missed no more than one round. */
bool em_peer_is_present(time_t heard_at);

#endif
