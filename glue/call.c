/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "call.h"

#include "../../../core/xavp.h"

#include "counters.h"
#include "settings.h"
#include "snapshot.h"

#define MAX_LOGGED_CALL_ID 128
/* A call's state, a dialog and a transaction, less their copies of the text. */
#define SHM_FOR_A_CALL (40UL * 1024)

/* Text that did not fit in the call itself. */
struct em_spill
{
	struct em_spill *next;
	char text[];
};

/* One block, which the xavp frees by its first member. */
typedef struct
{
	sr_data_t holder;
	em_call_t call;
	em_whereabouts_t where[]; /* one, if the call is opened */
} attached_t;

static str xavp_name = str_init("emergency_ims");
static const em_whereabouts_t nowhere;

/* tm frees a transaction with the shm lock held, and then passes a `release`
 * that does not take it again. No role may touch shm for status 0 either. */
static void clear(em_call_t *call, sr_xavp_sfree_f release)
{
	em_call_finish(call, em_call_target(call), 0);
	while(call->spills) {
		struct em_spill *spill = call->spills;

		call->spills = spill->next;
		release(spill);
	}
}

static void on_xavp_free(void *call, sr_xavp_sfree_f release)
{
	clear(call, release);
}

static void release_block(void *block)
{
	shm_free(block);
}

void em_call_init(em_call_t *call)
{
	call->where = &nowhere;
	call->targets = call->few_targets;
	call->target_room = EM_COUNT(call->few_targets);
}

em_call_t *em_call_new(void)
{
	em_call_t *call = shm_mallocxz(sizeof(*call));

	if(call)
		em_call_init(call);
	return call;
}

void em_call_free(em_call_t *call)
{
	clear(call, release_block);
	shm_free(call);
}

em_call_t *em_call_find(void)
{
	sr_xavp_t *xavp = xavp_get(&xavp_name, NULL);

	if(!xavp || xavp->val.type != SR_XTYPE_DATA
			|| xavp->val.v.data->pfree != on_xavp_free)
		return NULL;
	return xavp->val.v.data->p;
}

static em_call_t *attach(sip_msg_t *request, bool has_where)
{
	attached_t *block =
			shm_malloc(sizeof(*block) + has_where * sizeof(block->where[0]));
	sr_xval_t value = {.type = SR_XTYPE_DATA, .v.data = (sr_data_t *)block};
	em_call_t *call;

	if(!block || !xavp_add_value(&xavp_name, &value, NULL)) {
		em_free(&em_shm_alloc, block);
		em_count(EM_COUNT_MEMORY_ERRORS);
		return NULL;
	}
	call = &block->call;
	memset(call, 0, offsetof(em_call_t, text));
	em_call_init(call);
	if(has_where)
		call->where = block->where;
	block->holder = (sr_data_t){.p = call, .pfree = on_xavp_free};
	call->call_id = em_call_id(request);
	call->caller_tag = em_from_tag(request);
	call->method = em_is_request(request)
						   ? em_span_of(&request->first_line.u.request.method)
						   : EM_NO_SPAN;
	em_call_keep(call, &call->call_id);
	em_call_keep(call, &call->caller_tag);
	em_call_keep(call, &call->method);
	return call;
}

em_call_t *em_call_attach(sip_msg_t *request)
{
	return attach(request, false);
}

em_whereabouts_t *em_call_edit_where(em_call_t *call)
{
	em_whereabouts_t *where;

	if(call->where != &nowhere)
		return (em_whereabouts_t *)call->where;
	where = em_call_allocate(call, sizeof(*where));
	if(where) {
		*where = nowhere;
		call->where = where;
	}
	return where;
}

void *em_call_allocate(em_call_t *call, size_t size)
{
	struct em_spill *block = shm_malloc(sizeof(*block) + size);

	if(!block) {
		em_count(EM_COUNT_MEMORY_ERRORS);
		return NULL;
	}
	block->next = call->spills;
	call->spills = block;
	return block->text;
}

bool em_call_keep(em_call_t *call, em_span_t *text)
{
	char *copy = call->text + call->text_used;

	if(text->len <= sizeof(call->text) - call->text_used)
		call->text_used += text->len;
	else
		copy = em_call_allocate(call, text->len);
	if(copy && text->len)
		memcpy(copy, text->s, text->len);
	*text = em_span(copy, text->len);
	return copy != NULL;
}

static bool read_dialled(
		em_span_t uri, const em_countries_t *preferred, em_dialled_t *dialled)
{
	em_snapshot_t *snapshot = em_snapshot_hold();
	bool found = em_dialled_read(
			snapshot->tables, uri, preferred, time(NULL), dialled);

	em_snapshot_release(snapshot);
	return found;
}

/* With a '+' before it or a '#' after it, or both. */
static bool is_too_long(const em_number_t *number)
{
	size_t length = strlen(number->digits);

	return length > EM_MAX_PREFIXED + 2 && length > em_longest_number() + 2;
}

/* Every request comes here several times, and few need the tables' lock. */
bool em_is_emergency_uri(em_span_t uri, em_dialled_t *dialled)
{
	em_snapshot_t *snapshot;
	bool found;

	if(em_dialled_match_urn(uri, dialled))
		return true;
	if(!dialled->number.digits[0] || is_too_long(&dialled->number))
		return false;
	snapshot = em_snapshot_hold();
	found = em_dialled_match_number(snapshot->tables, dialled);
	em_snapshot_release(snapshot);
	return found;
}

bool em_is_test_uri(em_span_t uri, em_dialled_t *dialled)
{
	return read_dialled(uri, NULL, dialled) && dialled->is_test;
}

em_number_t em_emergency_number(
		const em_dialled_t *dialled, const em_countries_t *countries)
{
	em_number_t number = dialled->number;
	em_snapshot_t *snapshot;

	if(number.digits[0])
		return number;
	snapshot = em_snapshot_hold();
	if(!em_number_for_service(
			   snapshot->tables, &dialled->service, countries, &number))
		em_number_parse(em_span_z(em_settings.default_number), &number);
	em_snapshot_release(snapshot);
	return number;
}

static void set_dialled(
		em_call_t *call, const em_dialled_t *dialled, em_span_t ruri)
{
	em_countries_t countries = em_countries_of(call->where);

	call->dialled = *dialled;
	call->session.number = em_emergency_number(dialled, &countries);
	call->ruri = ruri;
	em_call_keep(call, &call->ruri);
}

/* The script may translate the R-URI, and loose_route() overwrites it when a
 * strict router follows. The latest one that is an emergency counts. */
static bool adopt_ruri(em_call_t *call, em_span_t ruri)
{
	em_countries_t countries = em_countries_of(call->where);
	em_dialled_t dialled;

	if(!read_dialled(ruri, &countries, &dialled))
		return false;
	if(!dialled.number.digits[0]
			&& strcmp(dialled.service.urn, call->dialled.service.urn) == 0)
		dialled.number = call->dialled.number;
	set_dialled(call, &dialled, ruri);
	return true;
}

static void read_request(em_call_t *call, sip_msg_t *request)
{
	em_message_t received = em_message_of(request);
	em_values_t asserted = em_values(received.headers, "P-Asserted-Identity");
	em_address_t address;
	em_span_t value;

	em_whereabouts_read(&received, em_call_edit_where(call));
	if(em_values_next(&asserted, &value) && em_address_parse(value, &address))
		call->caller = address.uri;
	em_call_keep(call, &call->caller);
	if(adopt_ruri(call, em_ruri(request))
			|| adopt_ruri(call, em_span_of(&request->first_line.u.request.uri)))
		return;
	/* The script says that it is an emergency, and the script decides. */
	set_dialled(call, &(em_dialled_t){.service = {EM_SOS}}, em_ruri(request));
}

/* A call can go on without its state, but not without its transaction. */
static bool leaves_room_for_tm(const sip_msg_t *request)
{
	if(shm_available() >= SHM_FOR_A_CALL + 4UL * request->len)
		return true;
	em_count(EM_COUNT_MEMORY_ERRORS);
	return false;
}

em_call_t *em_call_open(sip_msg_t *request)
{
	em_call_t *call = em_call_find();

	if(!call) {
		call = leaves_room_for_tm(request) ? attach(request, true) : NULL;
		if(call)
			read_request(call, request);
	} else if(!call->attempts && !call->in_dialog
			  && !em_span_equal(call->ruri, em_ruri(request))) {
		adopt_ruri(call, em_ruri(request));
	}
	return call;
}

void em_call_finish(em_call_t *call, const em_target_t *target, int status)
{
	if(!__atomic_exchange_n(&call->finished, true, __ATOMIC_ACQ_REL)
			&& call->role && call->role->finish)
		call->role->finish(call, target, status);
}

void em_call_warn(const em_call_t *call, const char *format, ...)
{
	em_span_t id = call->call_id;
	char text[1024];
	char storage[MAX_LOGGED_CALL_ID + sizeof(": ") + sizeof(text)];
	em_buf_t line = em_buf_fixed(storage, sizeof(storage));
	va_list args;

	va_start(args, format);
	(void)vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	id.len = id.len < MAX_LOGGED_CALL_ID ? id.len : MAX_LOGGED_CALL_ID;
	em_buf_add_printable(&line, id);
	em_buf_add_z(&line, ": ");
	em_buf_add_printable(&line, em_span_z(text));
	LM_WARN("call %s\n", line.s);
}
