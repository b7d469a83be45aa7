/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "server.h"

#include "../../glue/networks.h"
#include "server_audit.h"
#include "server_reply.h"
#include "server_settings.h"
#include "server_socket.h"
#include "settings.h"

#define KEY_PATH "/key/" /* and a number, for GET */
#define HELD_PATH "/held"

typedef struct
{
	sip_msg_t *msg;
	em_held_request_t request;
	em_lrf_record_t record; /* if fetch.record points at it */
	em_lrf_fetch_t fetch;
	em_buf_t body;
} exchange_t;

static void refuse(exchange_t *exchange, int status, const char *why)
{
	exchange->fetch.answer.status = status;
	exchange->fetch.refusal = why;
}

static bool read_request(exchange_t *exchange)
{
	em_message_t message = em_message_of(exchange->msg);
	int status = em_held_read_request(
			exchange->fetch.method, &message, &exchange->request);

	if(status)
		refuse(exchange, status, "badRequest");
	return !status;
}

static void answer(exchange_t *exchange, const em_disclosure_t *caller)
{
	em_lrf_fetch_t *fetch = &exchange->fetch;

	fetch->answer = em_held_answer(&exchange->request, caller, &exchange->body);
	if(fetch->answer.code != EM_HELD_OK)
		fetch->refusal = em_held_code_name(fetch->answer.code);
}

static void answer_from_record(exchange_t *exchange, bool with_callback)
{
	const em_lrf_record_t *record = &exchange->record;
	const em_disclosure_t caller = {
			record->hide_location ? EM_NO_SPAN : record->document,
			with_callback ? record->callback : EM_NO_SPAN,
			record->hide_identity};

	answer(exchange, &caller);
}

static void require_device(em_held_request_t *request, bool is_as_required)
{
	if(request->code == EM_HELD_OK && !is_as_required)
		request->code = EM_HELD_BAD_IDENTIFIER;
}

/* To hold the URL is to be authorised (RFC 6753 4.1), and a device has no place
 * in a dereference (3.1). */
static void serve_reference(exchange_t *exchange, em_span_t token)
{
	exchange->fetch.by = "reference";
	if(!em_lrf_find_by_token(token, &exchange->record)) {
		refuse(exchange, 404, "unknownReference");
		return;
	}
	exchange->fetch.record = &exchange->record;
	if(!read_request(exchange))
		return;
	require_device(&exchange->request, !exchange->request.has_device);
	answer_from_record(exchange, false);
}

/* An msisdn has no '+' (RFC 6155 3.7), nor has what a trunk delivers. */
static bool find_by_key(exchange_t *exchange)
{
	const char *digits = exchange->request.number.digits;
	em_number_t *key = &exchange->fetch.key;
	em_buf_t global = em_buf_fixed(key->digits, sizeof(key->digits));

	em_buf_add_z(&global, digits[0] == '+' ? "" : "+");
	em_buf_add_z(&global, digits);
	if(global.failed
			|| !em_lrf_find_by_key(em_buf_span(&global), &exchange->record))
		return false;
	exchange->fetch.record = &exchange->record;
	return true;
}

/* A HELD client expects its errors in XML, and any other in the status. */
static void answer_by_key(exchange_t *exchange)
{
	const em_disclosure_t nobody = {EM_NO_SPAN, EM_NO_SPAN, false};

	if(exchange->request.code != EM_HELD_OK) {
		answer(exchange, &nobody);
	} else if(find_by_key(exchange)) {
		answer_from_record(exchange, true);
	} else if(em_span_is(exchange->fetch.method, "GET")) {
		refuse(exchange, 404, "unknownKey");
	} else {
		answer(exchange, &nobody);
		exchange->fetch.refusal = "unknownKey";
	}
}

/* The key is in the path, or else in the request's device. */
static void serve_key(exchange_t *exchange, em_span_t in_path)
{
	em_held_request_t *request = &exchange->request;

	exchange->fetch.by = "key";
	if(!exchange->fetch.is_listed) {
		refuse(exchange, 403, "notListed");
		return;
	}
	if(!read_request(exchange))
		return;
	if(in_path.len)
		em_held_read_number(in_path, &request->number);
	require_device(request, request->number.digits[0]);
	answer_by_key(exchange);
}

/* Without a query, and without the scheme and host that a client may put
 * before it (RFC 9112 3.2.2). */
static em_span_t path_of(em_span_t target)
{
	target = em_span_cut(&target, '?');
	if(em_span_take(&target, "http://") || em_span_take(&target, "https://"))
		while(target.len && target.s[0] != '/')
			target = em_span_skip(target, 1);
	return target;
}

static void serve(exchange_t *exchange)
{
	em_span_t path =
			path_of(em_span_of(&exchange->msg->first_line.u.request.uri));

	if(em_span_take(&path, EM_LRF_REFERENCE_PATH))
		serve_reference(exchange, path);
	else if(em_span_take(&path, KEY_PATH))
		serve_key(exchange, path);
	else if(em_span_is(path, HELD_PATH))
		serve_key(exchange, EM_NO_SPAN);
	else
		refuse(exchange, 404, "unknownPath");
}

static void reply(exchange_t *exchange)
{
	em_held_answer_t *answer = &exchange->fetch.answer;
	int sent = em_lrf_reply(
			exchange->msg, answer->status, answer->type, &exchange->body);

	if(sent == answer->status)
		return;
	*answer = (em_held_answer_t){.status = sent};
	exchange->fetch.refusal = "notSent";
}

int em_lrf_serve_location(sip_msg_t *msg)
{
	em_span_t listed = em_span_z(em_lrf_server_settings.psap_networks);
	exchange_t exchange = {.msg = msg, .body = em_buf_growing(&em_pkg_alloc)};
	em_lrf_fetch_t *fetch = &exchange.fetch;

	if(!em_lrf_socket_received(msg))
		return EM_OFF;
	fetch->is_listed = em_networks_have(listed, &msg->rcv.src_ip);
	fetch->method = em_span_of(&msg->first_line.u.request.method);
	serve(&exchange);
	reply(&exchange);
	fetch->client = ip_addr2a(&msg->rcv.src_ip);
	em_lrf_audit(fetch);
	if(fetch->record)
		em_lrf_record_free(&exchange.record);
	em_buf_free(&exchange.body);
	return em_answer(!fetch->refusal);
}

static bool init(void)
{
	return em_lrf_server_settings_check()
		   && (!em_lrf_settings.lrf
				   || (em_lrf_audit_init() && em_lrf_socket_init()));
}

const em_module_part_t em_lrf_server_part = {
		.parameters = em_lrf_server_parameters,
		.init = init,
		.bind = em_lrf_socket_bind};
