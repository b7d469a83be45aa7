/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "health.h"

#include "../../../core/hashes.h"
#include "../../../modules/keepalive/api.h"

#include "../routing/order.h"
#include "events.h"
#include "kamailio.h"
#include "settings.h"

#define BUCKETS 4096

static em_health_t **buckets;
static keepalive_api_t keepalive;
static str probe_owner = str_init("emergency_ims");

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
			.id = em_span(text + uri.len, id.len)};
	__atomic_store_n(bucket, psap, __ATOMIC_RELEASE);
	return psap;
}

/* Index counts.psaps stands for default_psap. */
static em_psap_t psap_at(const em_tables_t *tables, size_t index)
{
	if(index < em_tables_counts(tables).psaps)
		return *em_tables_psap(tables, index);
	return em_default_psap();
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

int em_health_adopt(const em_tables_t *tables)
{
	size_t count = em_tables_counts(tables).psaps + 1;

	for(size_t i = 0; i < count; i++) {
		em_psap_t psap = psap_at(tables, i);

		if(!em_health_find(psap.uri) && !add(psap.id, psap.uri))
			return -1;
	}
	for(size_t i = 0; i < BUCKETS; i++)
		for(em_health_t *psap = buckets[i]; psap; psap = psap->next)
			psap->wants_probes = false;
	for(size_t i = 0; i < count; i++) {
		em_psap_t psap = psap_at(tables, i);

		em_health_find(psap.uri)->wants_probes |= is_reached_directly(&psap);
	}
	return 0;
}

const char *em_health_state(const em_health_t *psap)
{
	if(psap->out_of_service)
		return "out-of-service";
	return psap->down ? "down" : "up";
}

static void set_flag(em_health_t *psap, bool *flag, bool value)
{
	const char *before = em_health_state(psap);

	*flag = value;
	if(strcmp(before, em_health_state(psap)) == 0)
		return;
	LM_WARN("PSAP %.*s is %s\n", EM_FMT(psap->id), em_health_state(psap));
	em_event_psap_state(psap);
}

void em_health_set_service(em_health_t *psap, bool in_service)
{
	set_flag(psap, &psap->out_of_service, !in_service);
}

/* A PSAP that refuses OPTIONS is alive, whatever keepalive makes of it. */
static void on_probe_result(str *uri, struct tmcb_params *result, void *entry)
{
	em_health_t *psap = entry;

	(void)uri;
	set_flag(psap, &psap->down,
			result->rpl == FAKED_REPLY || result->code == 408
					|| result->code == 503);
}

static void update_probe(em_health_t *psap)
{
	str uri = em_str(psap->uri);

	if(psap->wants_probes && !psap->probed) {
		psap->probed =
				keepalive.add_destination(&uri, &probe_owner, 0,
						em_settings.probe_interval, NULL, on_probe_result, psap)
				> 0;
	} else if(!psap->wants_probes && psap->probed) {
		keepalive.del_destination(&uri, &probe_owner);
		psap->probed = psap->down = false;
	}
}

void em_health_update_probes(void)
{
	if(!em_settings.probe_interval)
		return;
	for(size_t i = 0; i < BUCKETS; i++)
		for(em_health_t *psap = buckets[i]; psap; psap = psap->next)
			update_probe(psap);
}

/* By default keepalive gives up on a dead address: it would stay down. */
static bool keepalive_gives_up(void)
{
	modparam_t type;
	const int *delete_counter =
			find_param_export(find_module_by_name("keepalive"),
					"delete_counter", PARAM_INT, &type);

	return delete_counter && *delete_counter > 0;
}

int em_health_init(void)
{
	if(em_settings.probe_interval
			&& !em_setting_require(
					module_loaded("keepalive")
							&& keepalive_load_api(&keepalive) == 0
							&& !keepalive_gives_up(),
					"probe_interval",
					"needs the keepalive module, with delete_counter 0"))
		return -1;
	buckets = shm_mallocxz(BUCKETS * sizeof(em_health_t *));
	if(!buckets)
		SHM_MEM_ERROR;
	return buckets ? 0 : -1;
}
