/* SPDX-License-Identifier: GPL-2.0-or-later */
/* psapmap route */
#include "../routing/dialled.h"
#include "../routing/order.h"
#include "../routing/query.h"
#include "dataset.h"
#include "saved_request.h"

#include <sys/socket.h>

typedef struct
{
	em_query_t query;
	bool is_emergency;
	json_t *notes;
	em_buf_t text; /* of the request */
} caller_t;

static void add_note(caller_t *caller, json_t *text)
{
	json_array_append_new(caller->notes, text);
}

static void read_arguments(
		caller_t *caller, const em_options_t *options, const em_dataset_t *data)
{
	em_error_t error;

	for(size_t i = 0; i < options->caller_count; i++)
		if(em_query_set(&caller->query, data->tables, options->caller[i].name,
				   options->caller[i].value, &error)
				< 0)
			em_die(EM_EXIT_TROUBLE, "%s", error.text);
}

static void read_request(
		caller_t *caller, const char *path, const em_dataset_t *data)
{
	em_saved_request_t request = em_saved_request_read(path);
	em_countries_t countries;
	em_dialled_t dialled;
	em_span_t url;

	em_whereabouts_read(&request.message, &caller->query.where);
	countries = em_countries_of(&caller->query.where);
	caller->query.caller = em_caller_of(request.message.headers, EM_NO_SPAN);
	caller->is_emergency = em_dialled_read(
			data->tables, request.uri, &countries, data->time, &dialled);
	if(caller->is_emergency && dialled.is_test)
		add_note(caller, json_string("a test call rings none of these"));
	if(caller->is_emergency)
		caller->query.service = dialled.service;
	else
		add_note(caller,
				em_json_format("%.*s is not an emergency URN or number; this "
							   "holds only if the script routes it as one",
						EM_FMT(request.uri)));
	if(em_location_references(request.message.headers, &url, 1))
		add_note(caller, json_string("a location by reference is not fetched"));
	caller->text = request.text;
}

static const char *hop_to(const em_psap_t *psap)
{
	return em_hop_name(em_hop_to(psap, true, AF_UNSPEC));
}

static json_t *order_json(const em_order_t *order)
{
	json_t *list = json_array();

	for(size_t i = 0; i < order->count; i++) {
		json_t *entry = em_json_psap(order->psaps[i]);

		em_json_put(entry, "hop", json_string(hop_to(order->psaps[i])));
		if(order->duties[i] != EM_ON_DUTY)
			em_json_put(entry, "state",
					json_string(em_duty_name(order->duties[i])));
		json_array_append_new(list, entry);
	}
	return list;
}

/* In the form of emergency_ims.route. */
static json_t *answer_json(const caller_t *caller,
		const em_decision_t *decision, const em_order_t *order)
{
	return json_pack("{sososssssososbsO}", "psap",
			em_json_text(order->psaps[0]->id), "uri",
			em_json_text(order->psaps[0]->uri), "source",
			em_source_name(decision->source), "service", decision->service.urn,
			"reason", em_json_text(em_span_z(decision->reason)), "order",
			order_json(order), "emergency", caller->is_emergency, "notes",
			caller->notes);
}

static void print_target(const char *label, const em_psap_t *psap)
{
	const char *hop = hop_to(psap);

	em_print(stdout, "%-10s%.*s%s%.*s%s%.*s%s%s", label, EM_FMT(psap->id),
			psap->uri.len ? "  " : "", EM_FMT(psap->uri),
			psap->name.len ? "  " : "", EM_FMT(psap->name),
			strcmp(hop, "ibcf") == 0 ? "  (through ibcf_uri)" : "",
			strcmp(hop, "bgcf") == 0 ? "  (skipped unless bgcf_uri is set)"
									 : "");
}

static void print_text(const caller_t *caller, const em_decision_t *decision,
		const em_order_t *order)
{
	print_target("psap:", order->psaps[0]);
	em_print(stdout, "service:  %s", decision->service.urn);
	em_print(stdout, "source:   %s", em_source_name(decision->source));
	em_print(stdout, "reason:   %s", decision->reason);
	for(size_t i = 1; i < order->count; i++)
		print_target("fallback:", order->psaps[i]);
	for(size_t i = 0; i < json_array_size(caller->notes); i++)
		em_print(stdout, "note:     %s",
				json_string_value(json_array_get(caller->notes, i)));
}

/* As the module takes them: those off duty come last. */
static em_order_t in_turn(caller_t *caller, const em_order_t *listed)
{
	em_order_t order = {.psaps = {listed->psaps[0]}, .count = 0};

	for(int last = 0; last <= 1; last++)
		for(size_t i = 0; i < listed->count; i++) {
			if((listed->duties[i] != EM_ON_DUTY) != last)
				continue;
			order.duties[order.count] = listed->duties[i];
			order.psaps[order.count++] = listed->psaps[i];
			if(last)
				add_note(caller, em_json_format("%.*s at %.*s comes last: %s",
										 EM_FMT(listed->psaps[i]->id),
										 EM_FMT(listed->psaps[i]->uri),
										 em_duty_name(listed->duties[i])));
		}
	return order;
}

static void decide(const em_dataset_t *data, const em_policy_t *policy,
		const em_query_t *query, em_decision_t *decision)
{
	const em_occasion_t occasion = {&query->service, query->now};
	em_caller_row_t row;

	em_decide(data->tables, policy, &query->service, &query->where, query->now,
			decision);
	em_decide_by_caller(
			data->tables, policy, occasion, &query->caller, &row, decision);
}

static em_exit_t route(const em_options_t *options)
{
	const em_psap_t last_resort = {.id = EM_SPAN("default"),
			.uri = em_span_z(options->default_psap),
			.name = EM_NO_SPAN};
	em_dataset_t data = em_dataset_load(options, options->directories[0], NULL);
	caller_t caller = {em_query_new(), true, json_array(), {0}};
	em_decision_t decision;
	em_order_t order;
	json_t *answer;

	caller.query.now = data.time;
	if(options->message)
		read_request(&caller, options->message, &data);
	read_arguments(&caller, options, &data);
	decide(&data, &options->policy, &caller.query, &decision);
	order = em_order_of(decision.psap, &last_resort,
			(em_occasion_t){&caller.query.service, data.time}, 0);
	order = in_turn(&caller, &order);
	answer = answer_json(&caller, &decision, &order);
	if(options->json)
		em_print_json(answer);
	else
		print_text(&caller, &decision, &order);
	json_decref(answer);
	json_decref(caller.notes);
	em_buf_free(&caller.text);
	em_dataset_free(&data);
	return order.psaps[0] != &last_resort && decision.psap
						   && caller.is_emergency
				   ? EM_EXIT_FINE
				   : EM_EXIT_LOOK;
}

const em_command_t em_route_command = {EM_ROUTE, "route", "DIR [NAME=VALUE...]",
		"Say which PSAP the tables in DIR give a caller, why, and which are "
		"tried next. position=, address=, cell=, service= and caller= stand "
		"for the "
		"options, as in `kamcmd emergency_ims.route`.\v"
		"Exit status: 0 the tables give a PSAP, 1 the call goes to "
		"default_psap or is no emergency call, 2 the module would refuse the "
		"tables, 3 trouble.",
		route};
