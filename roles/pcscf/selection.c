/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "selection.h"

#include "../../../../core/dset.h"
#include "../../../../modules/dispatcher/api.h"

#include "../../glue/aim.h"
#include "../../glue/attempt.h"
#include "../../glue/counters.h"
#include "../../glue/next_hop.h"
#include "../../glue/settings.h"
#include "../../glue/targets.h"
#include "settings.h"
#include "token.h"

#define ROUND_ROBIN 4
#define INTO_DST_URI 0

#define PATIENCE_WITH_THE_LAST 2

static dispatcher_api_t dispatcher;

/* dispatcher cannot list a set, so the names are taken from its file. */
static void adopt_members(void)
{
	char *const *path =
			em_foreign_parameter("dispatcher", "list_file", PARAM_STRING);
	FILE *file = path && *path ? fopen(*path, "re") : NULL;
	char line[1024];
	char uri[sizeof(line)];

	if(!file)
		return;
	while(fgets(line, sizeof(line), file)) {
		char *rest;

		if(strtol(line, &rest, 10) == em_pcscf_settings.ecscf_set
				&& sscanf(rest, "%1023s", uri) == 1)
			em_next_hops_adopt("pcscf_ecscf_set", uri);
	}
	fclose(file);
}

bool em_pcscf_selection_init(void)
{
	em_next_hops_adopt("pcscf_ecscfs", em_pcscf_settings.ecscfs);
	em_next_hops_adopt("pcscf_ibcfs", em_pcscf_settings.ibcfs);
	if(!em_pcscf_settings.ecscf_set)
		return true;
	adopt_members();
	return em_setting_require(module_loaded("dispatcher")
									  && dispatcher_load_api(&dispatcher) == 0,
			"pcscf_ecscf_set", "needs the dispatcher module");
}

/* The active members of the set, then the list; with neither, this server. */
typedef struct
{
	enum
	{
		BEFORE_SET,
		IN_SET,
		AFTER_SET
	} stage;
	em_span_t list;
} candidates_t;

static candidates_t candidates(sip_msg_t *request)
{
	em_span_t list = em_span_z(em_pcscf_settings.ecscfs);

	if(em_pcscf_settings.ecscf_set)
		return (candidates_t){BEFORE_SET, list};
	return (candidates_t){
			AFTER_SET, list.len ? list : em_pcscf_own_uri(request)};
}

/* *uri is valid until the next call. */
static bool next_candidate(
		sip_msg_t *request, candidates_t *all, em_span_t *uri)
{
	int found = -1;

	if(all->stage == BEFORE_SET)
		found = dispatcher.select(request, em_pcscf_settings.ecscf_set,
				ROUND_ROBIN, INTO_DST_URI);
	else if(all->stage == IN_SET)
		found = dispatcher.next(request, INTO_DST_URI);
	all->stage = found > 0 ? IN_SET : AFTER_SET;
	*uri = em_span_of(&request->dst_uri);
	return found > 0 || em_list_next(&all->list, ',', uri);
}

static void add_through(
		em_call_t *call, const em_target_t *ecscf, em_span_t ibcf)
{
	char storage[MAX_URI_SIZE];
	em_buf_t id = em_buf_fixed(storage, sizeof(storage));
	em_target_t *target = em_targets_add(call, ecscf);
	em_span_t name;

	if(!target)
		return;
	target->way_back = ecscf->uri;
	target->uri = ibcf;
	em_buf_printf(&id, "%.*s through %.*s", EM_FMT(ecscf->uri), EM_FMT(ibcf));
	name = em_buf_span(&id);
	if(em_call_keep(call, &name))
		target->id = name;
}

/* "Select a new IBCF or E-CSCF". A failure does not tell which of the two is at
 * fault, so the next attempt changes both, and each pair has its turn. */
static void put_behind_ibcfs(em_call_t *call)
{
	em_span_t list = em_span_z(em_pcscf_settings.ibcfs);
	em_target_t ecscf;
	em_span_t ecscfs[EM_MAX_TARGETS];
	em_span_t ibcfs[EM_MAX_TARGETS];
	size_t ecscf_count = call->target_count;
	size_t count = 0;

	while(count < EM_COUNT(ibcfs) && em_list_next(&list, ',', &ibcfs[count]))
		count++;
	if(!count || !ecscf_count)
		return;
	ecscf = call->targets[0];
	for(size_t i = 0; i < ecscf_count; i++)
		ecscfs[i] = call->targets[i].uri;
	call->target_count = 0;
	for(size_t round = 0; round < count; round++) {
		for(size_t i = 0; i < ecscf_count; i++) {
			ecscf.id = ecscf.uri = ecscfs[i];
			add_through(call, &ecscf, ibcfs[(round + i) % count]);
		}
	}
}

static void list_targets(sip_msg_t *request, em_call_t *call)
{
	candidates_t all = candidates(request);
	em_target_t target = {.hop = EM_HOP_ECSCF,
			.silence_ms = em_pcscf_settings.silence_timeout,
			.ring_ms = em_pcscf_settings.ring_timeout};

	if(request->REQ_METHOD != METHOD_INVITE)
		target.silence_ms *= EM_PATIENCE_WITHOUT_100;
	while(next_candidate(request, &all, &target.uri)) {
		if(em_call_keep(call, &target.uri)) {
			target.id = target.uri;
			em_targets_add(call, &target);
		}
	}
	put_behind_ibcfs(call);
	/* Even the last gets only so long: after it comes the 380, with which the
	 * handset can still try another network. */
	if(call->target_count)
		call->targets[call->target_count - 1].last_silence_ms =
				target.silence_ms * PATIENCE_WITH_THE_LAST;
	call->is_hasty = true;
	call->give_up_ms = em_pcscf_settings.give_up_timeout;
	/* A member's socket would otherwise stay for all the others. */
	if(em_pcscf_settings.ecscf_set)
		reset_force_socket(request);
}

static void report_attempt(
		sip_msg_t *request, em_call_t *call, const em_target_t *target)
{
	(void)request;
	if(call->attempts == 1)
		return;
	em_count(EM_COUNT_PCSCF_FAILOVERS);
	em_call_warn(call, "E-CSCF %.*s failed with %d, trying %.*s",
			EM_FMT(target[-1].id), target[-1].status, EM_FMT(target->id));
}

static void on_finish(em_call_t *call, const em_target_t *target, int status)
{
	(void)call;
	(void)target;
	if(status == 487)
		em_count(EM_COUNT_PCSCF_ABANDONED);
}

int em_pcscf_try_next(sip_msg_t *request, em_call_t *call)
{
	static const em_role_t pcscf = {
			.begin = report_attempt, .finish = on_finish};
	int result = em_attempt_next(request, call, &pcscf);

	if(result == EM_EXHAUSTED)
		em_call_warn(call, "no E-CSCF is left");
	return result;
}

static int aim_without_state(sip_msg_t *request)
{
	candidates_t all = candidates(request);
	em_span_t ibcfs = em_span_z(em_pcscf_settings.ibcfs);
	em_target_t target = {.hop = EM_HOP_ECSCF};
	char storage[MAX_URI_SIZE];
	em_span_t uri;

	LM_WARN("out of shared memory: a call has only one E-CSCF to go to\n");
	/* Copied, because it may be the very dst_uri that is about to be set. */
	if(!next_candidate(request, &all, &uri)
			|| !em_span_copy(uri, storage, sizeof(storage)))
		return EM_EXHAUSTED;
	if(em_list_next(&ibcfs, ',', &target.uri))
		target.way_back = em_span_z(storage);
	else
		target.uri = em_span_z(storage);
	return em_aim_without_state(request, &target) ? EM_YES : EM_NO_MEMORY;
}

int em_pcscf_try_first(sip_msg_t *msg)
{
	/* $emergency and emergency_check_ue() may have made the state. */
	em_call_t *call = em_call_find();

	if(call && call->attempts)
		return EM_NO;
	em_count(EM_COUNT_PCSCF_CALLS);
	em_remove_header(msg, "Route"); /* the handset's own are never followed */
	if(!call)
		call = em_call_attach(msg);
	if(!call)
		return aim_without_state(msg);
	call->ruri = em_ruri(msg);
	em_call_keep(call, &call->ruri);
	list_targets(msg, call);
	return em_pcscf_try_next(msg, call);
}

bool em_pcscf_ecscf_failed(em_call_t *call)
{
	const sip_msg_t *reply = em_attempt_conclude(call);
	int status = reply ? (int)reply->REPLY_STATUS : 0;

	return !reply || status / 100 == 3 || status == 480 || status == 503
		   || em_attempt_goes_on(call)
		   || em_list_has(em_span_z(em_pcscf_settings.retry_on),
				   em_span_of(&reply->first_line.u.reply.status));
}
