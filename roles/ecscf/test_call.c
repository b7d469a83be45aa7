/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "test_call.h"

#include "../../glue/refusal.h"
#include "../../glue/targets.h"
#include "../../sip/uri.h"
#include "settings.h"

#define HEADER "Emergency-Test"
#define MAX_VALUE 400
#define MAX_RESULT (6 * MAX_VALUE)

/* Without escapes, so that a tester's pattern finds it as it is. */
static void add_param(em_buf_t *out, const char *name, em_span_t value)
{
	size_t len = value.len < MAX_VALUE ? value.len : MAX_VALUE;

	while(len < value.len && len && (value.s[len] & 0xc0) == 0x80)
		len--;
	em_buf_printf(out, "%s%s=\"", out->len ? ";" : "", name);
	for(size_t i = 0; i < len; i++)
		em_buf_add_one_line(out, strchr("\"\\", value.s[i])
										 ? EM_SPAN("'")
										 : em_span(value.s + i, 1));
	em_buf_add_char(out, '"');
}

static void note_result(em_call_t *call, const em_target_t *psap)
{
	char storage[MAX_RESULT];
	em_buf_t result = em_buf_fixed(storage, sizeof(storage));

	add_param(&result, "psap", psap->id);
	add_param(&result, "name", psap->name);
	add_param(&result, "service", em_span_z(call->dialled.service.urn));
	add_param(&result, "source",
			em_span_z(em_source_name(call->decision.source)));
	add_param(&result, "reason", em_span_z(call->decision.reason));
	call->test_result = em_buf_span(&result);
	if(!em_call_keep(call, &call->test_result))
		call->test_result = EM_SPAN("psap=\"\"");
}

static bool is_real(const em_call_t *call, em_span_t uri)
{
	for(size_t i = call->attempts; i < call->target_count; i++)
		if(em_uri_same_target(call->targets[i].uri, uri))
			return true;
	return em_health_find(uri) != NULL;
}

void em_ecscf_divert_test(em_call_t *call, int family)
{
	em_span_t uri = em_span_z(em_ecscf_settings.test_psap);
	const em_target_t *best = em_targets_best(call);
	em_target_t *target = NULL;
	bool refused;

	if(call->test_result.len || !best)
		return;
	note_result(call, best);
	refused = uri.len && is_real(call, uri);
	call->target_count = call->attempts;
	if(refused)
		em_call_warn(call, "test_psap is a real PSAP, and gets no test call");
	else if(uri.len)
		target = em_targets_add_named(call, uri, EM_NO_SPAN, family);
	if(target)
		target->id = EM_SPAN("test");
}

void em_ecscf_edit_test(em_edit_t *edit, const em_call_t *call)
{
	em_edit_remove(edit, HEADER);
	em_edit_add(edit, HEADER, call->test_result);
}

/* Most phones show the phrase, and nothing else. */
static void write_phrase(em_span_t result, em_buf_t *phrase)
{
	em_span_t psap = EM_NO_SPAN;

	em_param_find(result, "psap", &psap);
	em_buf_add_z(phrase, "Test call for ");
	for(size_t i = 0; i < psap.len && phrase->len + 2 < phrase->size; i++)
		em_buf_add_char(phrase,
				(char)(psap.s[i] & 0x80 || strchr("#%<>[]^`{|}", psap.s[i])
								? '?'
								: psap.s[i]));
}

void em_ecscf_answer_test(sip_msg_t *request, const em_call_t *call)
{
	char storage[MAX_RESULT + 64];
	char phrase_storage[80];
	em_buf_t text = em_buf_fixed(storage, sizeof(storage));
	em_buf_t phrase = em_buf_fixed(phrase_storage, sizeof(phrase_storage));
	em_span_t rest = call->test_result;

	em_buf_add_header(&text, HEADER, call->test_result);
	em_reply_add_header(request, em_buf_span(&text));
	text = em_buf_fixed(storage, sizeof(storage));
	for(em_param_t param; em_param_next(&rest, &param);)
		em_buf_printf(&text, "%.*s: %.*s\r\n", EM_FMT(param.name),
				EM_FMT(param.value));
	write_phrase(call->test_result, &phrase);
	em_refuse_with_text(request, EM_TEST_STATUS, phrase.s, em_buf_span(&text));
}
