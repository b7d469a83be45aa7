/* SPDX-License-Identifier: GPL-2.0-or-later */
/* emergency_ims.psaps, disable and enable. */
#include "rpc.h"

#include "gateways.h"
#include "maintenance.h"
#include "maintenance_file.h"
#include "snapshot.h"
#include "targets.h"

#define MOST_WORDS 3

typedef struct
{
	rpc_t *rpc;
	void *context;
	const em_tables_t *tables;
	em_span_t words[MOST_WORDS]; /* a name, and times */
	size_t count;
	bool is_known;
	em_psap_t first; /* of the gateways that the name stands for */
} request_t;

typedef struct
{
	const request_t *request;
	em_span_t uri;
	void *entry, *windows;
} listing_t;

static bool add_window(const em_outage_t *outage, void *context)
{
	listing_t *listing = context;
	rpc_t *rpc = listing->request->rpc;
	em_utc_t start = em_utc(outage->period.start);
	em_utc_t end = em_utc(outage->period.end);
	str name = em_str(outage->name);
	void *window;

	if(em_name_covers(listing->request->tables, outage->name, listing->uri)
			&& (listing->windows
					|| rpc->struct_add(listing->entry, "[", "windows",
							   &listing->windows)
							   >= 0)
			&& rpc->array_add(listing->windows, "{", &window) >= 0)
		rpc->struct_add(window, "Sss", "for", &name, "start", start.text, "end",
				end.text[0] ? end.text : "never");
	return false;
}

/* kept may be NULL. */
static void add_gateway(
		const request_t *request, const em_psap_t *psap, const char *kept)
{
	const em_health_t *health = em_health_find(psap->uri);
	listing_t listing = {.request = request, .uri = psap->uri};
	rpc_t *rpc = request->rpc;
	str id = em_str(psap->id);
	str uri = em_str(psap->uri);
	str name = em_str(psap->name);

	if(rpc->add(request->context, "{", &listing.entry) < 0)
		return;
	rpc->struct_add(listing.entry, "SSSsdddd", "id", &id, "uri", &uri, "name",
			&name, "state", em_gateway_state(psap), "probed",
			(int)health->probed, "attempts", (int)health->attempts, "answered",
			(int)health->answered, "failed", (int)health->failed);
	if(kept)
		rpc->struct_add(listing.entry, "s", "kept", kept);
	em_maintenance_sift(add_window, &listing);
}

/* In one scan, as only then does a word of the wrong type, such as kamcmd makes
 * of 1.5, differ from no word. jsonrpcs writes all numbers to one buffer. */
static bool read_words(request_t *request, int most)
{
	str words[MOST_WORDS + 1];
	int count = request->rpc->scan(request->context, "*.S.S.S.S", &words[0],
			&words[1], &words[2], &words[3]);

	if(count < 0 || count > most)
		return false;
	for(int i = 0; i < count; i++) {
		request->words[i] = em_span_of(&words[i]);
		for(int k = 0; k < i; k++)
			if(em_span_end(request->words[k]) == em_span_end(request->words[i]))
				return false;
	}
	request->count = (size_t)count;
	return true;
}

static void serve(rpc_t *rpc, void *context, int least, int most,
		const char *usage, void (*answer)(const request_t *request))
{
	em_snapshot_t *snapshot = em_snapshot_hold();
	request_t request = {
			.rpc = rpc, .context = context, .tables = snapshot->tables};

	if(read_words(&request, most) && request.count >= (size_t)least) {
		request.is_known = request.count
						   && em_gateways_named(request.tables,
								   request.words[0], &request.first);
		answer(&request);
	} else {
		rpc->fault(context, 400, "%s", usage);
	}
	em_snapshot_release(snapshot);
}

static void refuse(const request_t *request, int code, const char *cause)
{
	request->rpc->fault(request->context, code, "%s", cause);
}

static void refuse_name(const request_t *request)
{
	refuse(request, 404, "no PSAP has this id or URI");
}

static void list(const request_t *request)
{
	if(!request->count) {
		for(size_t i = 0; i <= em_tables_counts(request->tables).psaps; i++) {
			em_psap_t psap = em_gateway_at(request->tables, i);

			add_gateway(request, &psap, NULL);
		}
	} else if(request->is_known) {
		for(const em_psap_t *each = &request->first; each;
				each = each->next_gateway)
			add_gateway(request, each, NULL);
	} else {
		refuse_name(request);
	}
}

void em_rpc_psaps(rpc_t *rpc, void *context)
{
	serve(rpc, context, 0, 1, "give at most the id of a PSAP, or a URI", list);
}

static void conclude(const request_t *request)
{
	str name = em_str(request->words[0]);
	const char *kept;
	void *entry;

	em_maintenance_settle();
	kept = em_maintenance_keep();
	if(request->is_known)
		add_gateway(request, &request->first, kept);
	else if(request->rpc->add(request->context, "{", &entry) >= 0)
		request->rpc->struct_add(entry, "Ss", "id", &name, "kept", kept);
}

static void disable(const request_t *request)
{
	em_outage_t outage = {.name = request->words[0]};
	em_error_t error;

	if(!request->is_known)
		refuse_name(request);
	else if(em_period_read(request->words + 1, request->count - 1, time(NULL),
					&outage.period, &error)
			< 0)
		refuse(request, 400, error.text);
	else if(em_maintenance_add(&outage, &error) < 0)
		refuse(request, 500, error.text);
	else
		conclude(request);
}

void em_rpc_disable(rpc_t *rpc, void *context)
{
	serve(rpc, context, 1, MOST_WORDS,
			"give the id of a PSAP or a URI, and at most a start and an end, "
			"such as now 2h",
			disable);
}

typedef struct
{
	const request_t *request;
	int64_t moment;   /* -1: any */
	em_error_t wider; /* why a window that concerns it has to stay */
} ending_t;

/* A window ends whole, and so only if the request names all its gateways. */
static bool is_to_end(const em_outage_t *outage, void *context)
{
	ending_t *ending = context;
	const request_t *request = ending->request;
	size_t counts[2] = {0, 0}; /* of its gateways: not named, named */
	em_psap_t first;

	if(ending->moment >= 0 && !em_period_holds(outage->period, ending->moment))
		return false;
	if(!em_gateways_of(request->tables, outage->name, &first))
		first = (em_psap_t){.uri = outage->name};
	for(const em_psap_t *each = &first; each; each = each->next_gateway)
		counts[em_name_covers(request->tables, request->words[0], each->uri)]++;
	if(counts[false] && counts[true])
		em_fail(&ending->wider,
				"it is disabled with the other gateways of %.*s: enable that",
				EM_FMT(outage->name));
	return !counts[false];
}

static void enable(const request_t *request)
{
	ending_t ending = {.request = request, .moment = -1};
	time_t now = time(NULL);
	em_error_t error;
	bool has_ended;

	if(request->count > 1
			&& em_moment_read(
					   request->words[1], now, now, &ending.moment, &error)
					   < 0) {
		refuse(request, 400, error.text);
		return;
	}
	has_ended = em_maintenance_sift(is_to_end, &ending) > 0;
	if(!has_ended && !request->is_known)
		refuse_name(request);
	else if(!has_ended && ending.wider.text[0])
		refuse(request, 409, ending.wider.text);
	else
		conclude(request);
}

void em_rpc_enable(rpc_t *rpc, void *context)
{
	serve(rpc, context, 1, 2,
			"give the id of a PSAP or a URI, and at most a time within the "
			"window that is to end",
			enable);
}
