/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "ends.h"

#include "../../../core/script_cb.h"

#include "../base/bytes.h"
#include "admission.h"
#include "ends_record.h"
#include "next_hop.h"
#include "record_route.h"
#include "sockets.h"
#include "transaction.h"

#include <sys/random.h>

#define TOKEN_TEXT (2 * sizeof(em_ends_token_t))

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
static uint32_t *serials; /* in shared memory */

bool em_ends_are_of_this_run(const em_ends_token_t *token)
{
	return memcmp(token->run, blank.run, sizeof(blank.run)) == 0;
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

em_span_t em_contact_uri(sip_msg_t *msg)
{
	return first_uri(msg, "Contact");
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
		token.flags |= EM_ENDS_OF_CALLER;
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

static bool find_callee(
		sip_msg_t *reply, const em_ends_token_t *own, em_end_t *callee)
{
	em_ends_token_t token;

	for(walk_t walk = walk_of(reply); step(&walk);) {
		em_span_t text = walk.text;

		if(em_bytes_take(&text, (uint8_t *)&token, sizeof(token))
				&& em_ends_are_of_this_run(&token)
				&& memcmp(token.serial, own->serial, sizeof(token.serial))
						   == 0) {
			*callee = end_at(walk.hop, walk.is_direct, reply);
			return true;
		}
	}
	return false;
}

static em_ends_token_t token_with(uint32_t serial)
{
	em_ends_token_t token = blank;

	memcpy(token.serial, &serial, sizeof(token.serial));
	return token;
}

static void note_answer(
		const em_ends_token_t *token, sip_msg_t *reply, bool is_final)
{
	em_ends_t ends = {.caller.is_direct = false};
	em_end_t callee;
	bool is_early;

	if(!find_callee(reply, token, &callee)
			|| !(is_final || callee.address.port))
		return;
	is_early = em_ends_get(EM_ENDS_EARLY, token, &ends);
	ends.callee = callee;
	if(is_final)
		em_ends_put((em_ends_key_t){em_call_id(reply), em_to_tag(reply)}, token,
				&ends);
	else if(is_early)
		em_ends_put(EM_ENDS_EARLY, token, &ends);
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

/* A dialog without a record lives on its tokens alone. */
static bool start_record(
		sip_msg_t *invite, uint32_t serial, em_span_t hop, bool is_direct)
{
	em_ends_token_t token = token_with(serial);
	em_ends_t ends = {.caller = end_at(hop, is_direct, invite)};
	void *param =
			(void *)(uintptr_t)serial; /* NOLINT(performance-no-int-to-ptr) */

	return em_tm.register_tmcb(invite, NULL, TMCB_RESPONSE_READY,
				   on_reply_to_invite, param, NULL)
				   > 0
		   && em_ends_put(EM_ENDS_EARLY, &token, &ends);
}

int em_emergency_guard_dialog(sip_msg_t *request)
{
	uint32_t serial = __atomic_add_fetch(serials, 1, __ATOMIC_RELAXED);
	em_ends_token_t token = token_with(serial);
	char storage[sizeof(";" EM_ENDS_PARAM "=") + TOKEN_TEXT];
	em_buf_t param = em_buf_fixed(storage, sizeof(storage));
	em_span_t proxy;
	em_span_t hop;

	if(!em_is_initial(request))
		return EM_NO;
	proxy = first_uri(request, "Record-Route");
	hop = proxy.len ? proxy : em_contact_uri(request);
	em_hop_digest(hop, &token.hop);
	if(request->REQ_METHOD == METHOD_INVITE && !em_is_over_share(request)
			&& start_record(request, serial, hop, !proxy.len))
		token.flags |= EM_ENDS_RECORDED;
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
