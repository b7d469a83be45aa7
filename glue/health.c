/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "health.h"

#include "../../../core/hashes.h"

#include "../routing/order.h"
#include "events.h"
#include "gateways.h"
#include "kamailio.h"
#include "next_hop.h"
#include "settings.h"
#include "sockets.h"

#define BUCKETS 4096

static const char up[] = "up";
static em_health_t **buckets;

/* URIs often differ in a number only, which get_hash1_raw() spreads badly. */
static em_health_t **bucket_of(em_span_t uri)
{
	return &buckets[get_hash1_raw2(uri.s, (int)uri.len) % BUCKETS];
}

em_health_t *em_health_find(em_span_t uri)
{
	em_health_t *psap = __atomic_load_n(bucket_of(uri), __ATOMIC_ACQUIRE);

	while(psap && !em_span_equal(psap->uri, uri))
		psap = psap->next;
	return psap;
}

void em_health_for_each(void (*visit)(em_health_t *psap))
{
	for(size_t i = 0; i < BUCKETS; i++)
		for(em_health_t *psap = __atomic_load_n(&buckets[i], __ATOMIC_ACQUIRE);
				psap; psap = psap->next)
			visit(psap);
}

static em_health_t *add(em_span_t id, em_span_t uri)
{
	em_health_t **bucket = bucket_of(uri);
	em_health_t *psap = shm_malloc(sizeof(*psap) + uri.len + id.len);
	char *text;

	if(!psap)
		return NULL;
	text = (char *)(psap + 1);
	memcpy(text, uri.s, uri.len);
	memcpy(text + uri.len, id.s, id.len);
	*psap = (em_health_t){.next = *bucket,
			.uri = em_span(text, uri.len),
			.id = em_span(text + uri.len, id.len),
			.announced = up};
	__atomic_store_n(bucket, psap, __ATOMIC_RELEASE);
	return psap;
}

/* Behind a BGCF or an IBCF, a probe would not take the call's path. */
static bool is_reached_directly(const em_psap_t *psap)
{
	if(em_psap_is_in_pstn(psap)) {
		if(!*em_settings.bgcf_uri)
			LM_WARN("PSAP %.*s is in the PSTN and bgcf_uri is not set: its "
					"calls go to its fallback\n",
					EM_FMT(psap->id));
		return false;
	}
	if(psap->via_ibcf && !*em_settings.ibcf_uri)
		LM_WARN("PSAP %.*s is behind an IBCF and ibcf_uri is not set: its "
				"calls go to it directly\n",
				EM_FMT(psap->id));
	return !psap->via_ibcf || !*em_settings.ibcf_uri;
}

static void leave(em_health_t *psap)
{
	psap->is_listed = psap->has_siblings = psap->is_adopted = false;
}

static void settle(em_health_t *psap)
{
	psap->is_gateway = psap->has_siblings;
	psap->probed = psap->is_adopted && em_settings.probe_interval;
	if(!psap->probed)
		psap->down = false;
}

/* One of the other IP version is for the IBCF, if there is one. */
static void adopt(const em_psap_t *psap)
{
	em_destination_t to;

	if(!is_reached_directly(psap))
		return;
	if(*em_settings.ibcf_uri && em_destination_parse(psap->uri, &to)
			&& !em_has_socket(to.ipv6 ? AF_INET6 : AF_INET, EM_ANY_TRANSPORT))
		return;
	em_health_find(psap->uri)->is_adopted = true;
	em_next_hop_adopt(psap->id, psap->uri, EM_NAME_OF_TABLES);
}

static void list(const em_psap_t *psap)
{
	em_health_t *health = em_health_find(psap->uri);

	health->is_listed = true;
	if(!psap->next_gateway)
		return;
	health->has_siblings = true;
	em_health_find(psap->next_gateway->uri)->has_siblings = true;
}

int em_health_adopt(const em_tables_t *tables)
{
	size_t count = em_tables_counts(tables).psaps + 1;

	for(size_t i = 0; i < count; i++) {
		em_psap_t psap = em_gateway_at(tables, i);

		if(!em_health_find(psap.uri) && !add(psap.id, psap.uri))
			return -1;
	}
	if(em_names_are_on())
		em_names_release_tables();
	em_health_for_each(leave);
	for(size_t i = 0; i < count; i++) {
		em_psap_t psap = em_gateway_at(tables, i);

		list(&psap);
		adopt(&psap);
	}
	em_health_for_each(settle);
	return 0;
}

const char *em_health_state(const em_health_t *psap)
{
	if(psap->out_of_service)
		return "out-of-service";
	return psap->down ? "down" : up;
}

void em_health_announce(em_health_t *psap)
{
	const char *state = em_health_state(psap);

	if(!psap->is_listed
			|| __atomic_exchange_n(&psap->announced, state, __ATOMIC_ACQ_REL)
					   == state)
		return;
	if(psap->is_gateway)
		LM_WARN("PSAP %.*s is %s at its gateway %.*s\n", EM_FMT(psap->id),
				state, EM_FMT(psap->uri));
	else
		LM_WARN("PSAP %.*s is %s\n", EM_FMT(psap->id), state);
	em_event_psap_state(psap);
}

void em_health_set_down(em_health_t *psap, bool down)
{
	psap->down = down;
	em_health_announce(psap);
}

int em_health_init(void)
{
	buckets = shm_mallocxz(BUCKETS * sizeof(em_health_t *));
	if(!buckets)
		SHM_MEM_ERROR;
	return buckets ? 0 : -1;
}
