/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ends.h"

#include "../../../core/script_cb.h"

#include "../base/bytes.h"
#include "admission.h"
#include "ends_moves.h"
#include "next_hop.h"
#include "record_route.h"
#include "sockets.h"
#include "store.h"
#include "transaction.h"

#include <sys/random.h>

#define TOKEN_TEXT (2 * sizeof(em_ends_token_t))
#define SURE_OF_A_TRANSACTION (512UL * 1024) /* bytes of shared memory */

/* Steps through the Record-Route of a reply, from the callee's side. */
typedef struct
{
	em_values_t entries;
	em_span_t text; /* of the token in this entry, if it has one */
	em_span_t hop;  /* the entry before it, or else the Contact */
	bool is_direct; /* the Contact */
	em_span_t uri;
	char last_text[TOKEN_TEXT + 1]; /* as it came */
} walk_t;

static em_ends_token_t blank;
static struct
{
	uint32_t latest;
	uint32_t in_doubt; /* up to this one, a record may have been lost */
} * serials;

const em_ends_token_t *em_ends_blank(void)
{
	return &blank;
}

static bool is_of_this_run(const em_ends_token_t *token)
{
	return memcmp(token->run, blank.run, sizeof(blank.run)) == 0;
}

bool em_ends_were_recorded(const em_ends_token_t *token)
{
	uint32_t serial;

	memcpy(&serial, token->serial, sizeof(serial));
	return (token->flags & EM_ENDS_RECORDED) && is_of_this_run(token)
		   && serial > serials->in_doubt;
}

void em_ends_keep(
		em_ends_key_t key, const em_ends_token_t *token, const em_ends_t *ends)
{
	if(!em_ends_put(key, token, ends))
		serials->in_doubt = serials->latest;
}

static em_span_t first_uri(sip_msg_t *msg, const char *name)
{
	em_values_t values = em_values(em_all_headers(msg), name);
	em_address_t address;
	em_span_t value;

	return em_values_next(&values, &value) && em_address_parse(value, &address)
				   ? address.uri
				   : EM_NO_SPAN;
}

static walk_t walk_of(sip_msg_t *reply)
{
	return (walk_t){.entries = em_values(em_all_headers(reply), "Record-Route"),
			.text = EM_NO_SPAN,
			.hop = em_contact_uri(reply),
			.is_direct = true,
			.uri = EM_NO_SPAN};
}

/* Two entries in a row with one token are the two sides of one server. */
static bool step(walk_t *walk)
{
	em_address_t entry = {.uri = EM_NO_SPAN};
	em_span_t value;

	if(!em_values_next(&walk->entries, &value))
		return false;
	em_address_parse(value, &entry);
	walk->text = em_ends_text(entry.uri);
	if(walk->uri.len
			&& !(walk->text.len && em_span_is(walk->text, walk->last_text))) {
		walk->hop = walk->uri;
		walk->is_direct = false;
	}
	walk->uri = entry.uri;
	em_span_copy(walk->text, walk->last_text, sizeof(walk->last_text));
	return true;
}

/* In place: that needs neither memory nor a transaction. A refusal leads
 * nowhere, but must not show the caller the callee's token either. */
static int on_any_reply(sip_msg_t *reply, unsigned flags, void *unused)
{
	char storage[TOKEN_TEXT + 1];
	em_ends_token_t token;

	(void)flags;
	(void)unused;
	if(!memmem(reply->buf, reply->len, EM_ENDS_PARAM "=",
			   strlen(EM_ENDS_PARAM "=")))
		return 1;
	for(walk_t walk = walk_of(reply); step(&walk);) {
		em_buf_t text = em_buf_fixed(storage, sizeof(storage));

		if(!em_ends_read(walk.text, reply, &token))
			continue;
		token.flags = (token.flags & EM_ENDS_RECORDED) | EM_ENDS_OF_CALLER
					  | (walk.is_direct ? EM_ENDS_DIRECT : 0);
		em_hop_digest(
				reply->REPLY_STATUS < 300 ? walk.hop : EM_NO_SPAN, &token.hop);
		em_ends_write(token, reply, &text);
		memcpy((char *)walk.text.s, text.s, TOKEN_TEXT);
	}
	return 1;
}

/* If the hop has a name, it is asked for now, to be known when it is needed. */
static em_end_t end_at(em_span_t hop, bool is_direct, const sip_msg_t *from)
{
	const struct receive_info *source = &from->rcv;
	em_end_t end = {.is_direct = is_direct};
	em_name_t name;

	if(is_direct)
		em_hop_digest(hop, &end.hop);
	if(em_next_hop_is_name(hop, &name)) {
		em_names_ask(&name, EM_NAME_PASSING, NULL);
		end.address = em_destination_at(
				&source->src_ip, source->src_port, source->proto);
	}
	return end;
}

static void find_callee(
		sip_msg_t *reply, const em_ends_token_t *own, em_end_t *callee)
{
	em_ends_token_t token;

	for(walk_t walk = walk_of(reply); step(&walk);) {
		em_span_t text = walk.text;

		if(em_bytes_take(&text, (uint8_t *)&token, sizeof(token))
				&& is_of_this_run(&token)
				&& memcmp(token.serial, own->serial, sizeof(token.serial))
						   == 0) {
			*callee = end_at(walk.hop, walk.is_direct, reply);
			return;
		}
	}
}

static em_ends_token_t token_with(uint32_t serial)
{
	em_ends_token_t token = blank;

	memcpy(token.serial, &serial, sizeof(token.serial));
	return token;
}

/* The token names the Contact as it came, but a NAT helper may correct that. */
static void note_correction(const em_ends_token_t *token, sip_msg_t *msg,
		const em_end_t *end, bool is_caller)
{
	em_move_t move = em_move_of(token, is_caller);
	em_hop_digest_t received;

	move.hop = end->hop;
	if(end->is_direct && em_hop_digest(first_uri(msg, "Contact"), &received)
			&& memcmp(&received, &move.hop, sizeof(received)) != 0)
		em_moves_note(&move);
}

static void note_answer(
		const em_ends_token_t *token, sip_msg_t *reply, bool is_final)
{
	em_ends_t ends = {.caller.is_direct = false};
	em_end_t callee = {.is_direct = false};
	bool is_early;

	find_callee(reply, token, &callee);
	note_correction(token, reply, &callee, false);
	if(!is_final && !callee.address.port)
		return;
	is_early = em_ends_get(EM_ENDS_EARLY, token, &ends);
	ends.callee = callee;
	if(is_final)
		em_ends_keep((em_ends_key_t){em_call_id(reply), em_to_tag(reply)},
				token, &ends);
	else if(is_early)
		em_ends_keep(EM_ENDS_EARLY, token, &ends);
}

/* Before the reply leaves, so that the record is there when the ACK comes. */
static void on_reply_to_invite(
		tm_cell_t *t, int type, struct tmcb_params *event)
{
	em_ends_token_t token = token_with((uint32_t)(uintptr_t)*event->param);
	sip_msg_t *reply = event->rpl == FAKED_REPLY ? NULL : event->rpl;
	int status = reply ? (int)reply->REPLY_STATUS : event->code;

	(void)type;
	em_transaction_lock(t);
	if(reply && status < 300)
		note_answer(&token, reply, status >= 200);
	if(status >= 200)
		em_ends_remove(EM_ENDS_EARLY, &token);
	em_transaction_unlock(t);
}

static em_span_t hop_to_caller(sip_msg_t *request, bool *is_direct)
{
	em_span_t proxy = first_uri(request, "Record-Route");

	*is_direct = !proxy.len;
	return proxy.len ? proxy : em_contact_uri(request);
}

/* No sooner: only a transaction's final reply removes the record again. */
static void on_invite_sent(tm_cell_t *t, int type, struct tmcb_params *event)
{
	em_ends_token_t token = token_with((uint32_t)(uintptr_t)*event->param);
	bool is_direct;
	em_span_t hop = hop_to_caller(event->req, &is_direct);
	em_ends_t ends;

	(void)t;
	(void)type;
	if(em_ends_get(EM_ENDS_EARLY, &token, &ends))
		return;
	ends = (em_ends_t){.caller = end_at(hop, is_direct, event->req)};
	note_correction(&token, event->req, &ends.caller, true);
	em_ends_keep(EM_ENDS_EARLY, &token, &ends);
}

/* A dialog without a record lives on its tokens alone. */
static bool will_record(sip_msg_t *request, uint32_t serial)
{
	void *param =
			(void *)(uintptr_t)serial; /* NOLINT(performance-no-int-to-ptr) */

	return request->REQ_METHOD == METHOD_INVITE && !em_is_over_share(request)
		   && em_store_is_ready() && shm_available() > SURE_OF_A_TRANSACTION
		   && em_tm.register_tmcb(request, NULL, TMCB_RESPONSE_READY,
					  on_reply_to_invite, param, NULL)
					  > 0
		   && em_tm.register_tmcb(request, NULL, TMCB_REQUEST_FWDED,
					  on_invite_sent, param, NULL)
					  > 0;
}

int em_emergency_guard_dialog(sip_msg_t *request)
{
	uint32_t serial = __atomic_add_fetch(&serials->latest, 1, __ATOMIC_RELAXED);
	em_ends_token_t token = token_with(serial);
	char storage[sizeof(";" EM_ENDS_PARAM "=") + TOKEN_TEXT];
	em_buf_t param = em_buf_fixed(storage, sizeof(storage));
	bool is_direct;

	if(!em_is_initial(request))
		return EM_NO;
	em_hop_digest(hop_to_caller(request, &is_direct), &token.hop);
	token.flags = (is_direct ? EM_ENDS_DIRECT : 0)
				  | (will_record(request, serial) ? EM_ENDS_RECORDED : 0);
	em_buf_add_z(&param, ";" EM_ENDS_PARAM "=");
	em_ends_write(token, request, &param);
	return em_record_route_add(request, em_buf_span(&param));
}

bool em_ends_init(void)
{
	serials = shm_mallocxz(sizeof(*serials));
	return serials && getentropy(blank.run, sizeof(blank.run)) == 0
		   && register_script_cb(on_any_reply, PRE_SCRIPT_CB | ONREPLY_CB, NULL)
					  == 0;
}
