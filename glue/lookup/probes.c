/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "probes.h"

#include "../../../../core/cfg/cfg_struct.h"
#include "../../../../core/receive.h"

#include "../health.h"
#include "../next_hop.h"
#include "../ping.h"
#include "../settings.h"
#include "process.h"

#include <unistd.h>

/* One OPTIONS to each address of a PSAP, which is up if any of them is. */
typedef struct
{
	em_ping_t ping; /* first, so that each pointer is the other */
	em_health_t *psap;
	int unanswered;
	bool is_up;
} round_t;

/* A PSAP that refuses OPTIONS is alive. */
static void on_result(em_ping_t *ping, int status)
{
	round_t *round = (round_t *)ping;
	em_health_t *psap = round->psap;

	if(status && status != 408 && status != 503) {
		round->is_up = true;
		em_health_set_down(psap, false);
	}
	if(__atomic_sub_fetch(&round->unanswered, 1, __ATOMIC_ACQ_REL))
		return;
	if(!round->is_up && psap->probed)
		em_health_set_down(psap, true);
	shm_free(round);
}

static void probe(em_health_t *psap)
{
	em_destinations_t addresses = {.count = 1};
	em_name_t name;
	bool is_name;
	round_t *round;

	if(!psap->probed)
		return;
	is_name = em_next_hop_is_name(psap->uri, &name);
	if(is_name
			&& em_next_hop_addresses(&name, EM_NAME_OF_TABLES, &addresses)
					   != EM_NAME_RESOLVED)
		return;
	round = shm_malloc(sizeof(*round));
	if(!round)
		return;
	*round = (round_t){{on_result}, psap, (int)addresses.count, false};
	for(size_t i = 0; i < addresses.count; i++)
		em_ping(psap->uri, is_name ? &addresses.items[i] : NULL, &round->ping);
	ksr_msg_env_reset();
}

static void run(void)
{
	for(unsigned pause_s = 1;; pause_s = (unsigned)em_settings.probe_interval) {
		sleep(pause_s);
		cfg_update();
		em_health_for_each(probe);
	}
}

void em_probes_init(void)
{
	if(em_settings.probe_interval)
		em_processes_reserve(1);
}

int em_probes_fork(void)
{
	return em_settings.probe_interval
				   ? em_process_spawn("emergency_ims probes", true, run)
				   : 0;
}
