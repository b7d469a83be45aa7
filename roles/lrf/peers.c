/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "peers.h"

#include "../../glue/store.h"
#include "../../sip/header.h"
#include "settings.h"

#define CLAIM_PREFIX "lrf/node/"
#define PRESENT_FOR_S (2 * EM_PEERS_ROUND_S + 1)

typedef struct
{
	unsigned share, shares;
	em_peer_t times;
} claim_t;

void em_peers_claim_share(time_t resent_at)
{
	const em_lrf_settings_t *s = &em_lrf_settings;
	char key[320];
	char fields[96];

	(void)snprintf(key, sizeof(key), CLAIM_PREFIX "%s", s->lrf_self);
	(void)snprintf(fields, sizeof(fields),
			"Share: %u/%u\r\nTime: %lld\r\nResent: %lld\r\n", s->share + 1,
			s->shares, (long long)time(NULL), (long long)resent_at);
	em_store_put(em_span_z(key), em_span_z(fields),
			(unsigned)s->key_guard + PRESENT_FOR_S);
}

/* False for this node's own. Leaves only the node's name in *key. */
static bool read_claim(em_span_t *key, em_span_t fields, claim_t *claim)
{
	claim->times.heard_at = em_record_time(em_header_value(fields, "Time"));
	claim->times.resent_at = em_record_time(em_header_value(fields, "Resent"));
	return em_span_take(key, CLAIM_PREFIX)
		   && !em_span_is(*key, em_lrf_settings.lrf_self)
		   && em_lrf_share_parse(em_header_value(fields, "Share"),
				   &claim->share, &claim->shares);
}

bool em_peer_is_present(time_t heard_at)
{
	return time(NULL) <= heard_at + PRESENT_FOR_S;
}

static void add_peer(em_span_t node, em_span_t fields, void *context)
{
	const em_lrf_settings_t *s = &em_lrf_settings;
	em_peers_t *peers = context;
	claim_t claim;

	if(!read_claim(&node, fields, &claim)
			|| !em_peer_is_present(claim.times.heard_at))
		return;
	peers->present++;
	if(claim.shares != s->shares || claim.share == s->share)
		em_fail(&peers->overlap,
				"this LRF has share %u/%u of the keys and %.*s has %u/%u, so "
				"two calls may get one key: set key_share",
				s->share + 1, s->shares, EM_FMT(node), claim.share + 1,
				claim.shares);
}

em_peers_t em_peers(void)
{
	em_peers_t peers = {.present = 0};

	em_store_for_each(CLAIM_PREFIX, add_peer, &peers);
	return peers;
}

static void note_time(em_span_t node, em_span_t fields, void *context)
{
	claim_t *latest = context;
	claim_t claim;

	if(read_claim(&node, fields, &claim) && claim.share == latest->share
			&& claim.times.heard_at > latest->times.heard_at)
		*latest = claim;
}

em_peer_t em_peer_with(unsigned share)
{
	claim_t latest = {.share = share};

	em_store_for_each(CLAIM_PREFIX, note_time, &latest);
	return latest.times;
}
