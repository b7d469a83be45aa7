/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "stateless.h"

#include "../../../core/dset.h"
#include "../../../core/locking.h"

#include "lumps.h"
#include "progress.h"
#include "secret.h"
#include "settings.h"

#define PLACES 2048
#define MAX_TEXT 240

typedef struct
{
	uint64_t key;
	struct socket_info *socket;
	char text[MAX_TEXT]; /* Request-URI, next hop and Route; a line each */
} way_t;

static struct
{
	gen_lock_t lock;
	way_t ways[PLACES];
} * table;

bool em_stateless_init(void)
{
	if(!em_settings.source_share)
		return true;
	table = shm_mallocxz(sizeof(*table));
	return table && lock_init(&table->lock);
}

/* The same for an INVITE, its CANCEL and the ACK of its refusal. */
static uint64_t key_of(sip_msg_t *request)
{
	const struct ip_addr *source = &request->rcv.src_ip;
	const via_param_t *branch = request->via1 ? request->via1->branch : NULL;
	uint64_t key = 0;

	if(branch)
		em_seal(em_secret(), em_span_of(&branch->value), em_call_id(request),
				em_span((const char *)source->u.addr, source->len),
				(uint8_t *)&key, sizeof(key));
	return key;
}

static void remember(sip_msg_t *invite)
{
	way_t way = {.key = key_of(invite), .socket = invite->force_send_socket};
	em_buf_t text = em_buf_fixed(way.text, sizeof(way.text));

	em_buf_printf(&text, "%.*s\n%.*s\n", STR_FMT(GET_RURI(invite)),
			STR_FMT(GET_NEXT_HOP(invite)));
	if(text.failed)
		return;
	if(text.len + (size_t)invite->path_vec.len < sizeof(way.text))
		em_buf_add(&text, em_span_of(&invite->path_vec));
	lock_get(&table->lock);
	table->ways[way.key % PLACES] = way;
	lock_release(&table->lock);
}

int em_emergency_prepare_stateless(sip_msg_t *request)
{
	em_call_t *call = em_call_find();

	em_lumps_settle(request);
	if(table && request->REQ_METHOD == METHOD_INVITE)
		remember(request);
	if(!call || !call->attempts)
		return EM_NO;
	em_progress_edit(request, call);
	return EM_YES;
}

static int aim(sip_msg_t *request, const way_t *way)
{
	em_span_t rest = em_span_z(way->text);
	str ruri = em_str(em_span_cut(&rest, '\n'));
	str next_hop = em_str(em_span_cut(&rest, '\n'));
	str route = em_str(rest);

	set_force_socket(request, way->socket);
	return rewrite_uri(request, &ruri) < 0
						   || set_dst_uri(request, &next_hop) < 0
						   || (route.len
								   && set_path_vector(request, &route) < 0)
				   ? EM_NO_MEMORY
				   : EM_YES;
}

int em_emergency_follow_stateless(sip_msg_t *request)
{
	uint64_t key;
	way_t way;

	if(!table || !(request->REQ_METHOD & (METHOD_CANCEL | METHOD_ACK)))
		return EM_NO;
	key = key_of(request);
	lock_get(&table->lock);
	way = table->ways[key % PLACES];
	lock_release(&table->lock);
	return key && way.key == key ? aim(request, &way) : EM_NO;
}
