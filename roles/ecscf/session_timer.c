/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "session_timer.h"

#include "notifier_reports.h"
#include "settings.h"

#define EXPIRES "Session-Expires"
#define MINIMUM "Min-SE"

static em_span_t delta_of(em_span_t headers, const char *name)
{
	em_span_t value = em_header_value(headers, name);

	return em_span_trim(em_span_cut(&value, ';'));
}

/* 0 if it is missing or unreadable. */
static int seconds_of(em_span_t headers, const char *name)
{
	uint64_t seconds;

	if(!em_span_to_uint(delta_of(headers, name), 10, &seconds))
		return 0;
	return seconds < EM_LONGEST_SESSION ? (int)seconds : EM_LONGEST_SESSION;
}

static int at_least(int value, int minimum)
{
	return value > minimum ? value : minimum;
}

static bool supports_timers(em_span_t headers)
{
	em_values_t options = em_values(headers, "Supported");
	em_span_t option;

	while(em_values_next(&options, &option))
		if(em_span_is(option, "timer"))
			return true;
	return false;
}

/* The interval with which a request goes on. */
static int interval_for(em_span_t request)
{
	int asked = seconds_of(request, EXPIRES);

	return at_least(asked ? asked : em_ecscf_settings.session_expires,
			at_least(seconds_of(request, MINIMUM), EM_SHORTEST_SESSION));
}

/* Parameters such as refresher stay. */
static void set_seconds(em_edit_t *edit, const char *name, int seconds)
{
	em_span_t delta = delta_of(edit->received.headers, name);
	em_buf_t text = em_buf_growing(&em_pkg_alloc);

	if(!delta.len) {
		em_edit_remove(edit, name);
		em_buf_printf(&edit->added, "%s: %d\r\n", name, seconds);
		return;
	}
	em_buf_printf(&text, "%d", seconds);
	em_edit_replace(edit, delta, &text);
}

/* 8.1 */
static void edit_request(em_edit_t *edit)
{
	em_span_t headers = edit->received.headers;
	int asked = seconds_of(headers, EXPIRES);
	int interval = interval_for(headers);

	if(asked == interval)
		return;
	set_seconds(edit, EXPIRES, interval);
	if(asked && !supports_timers(headers)
			&& seconds_of(headers, MINIMUM) < EM_SHORTEST_SESSION)
		set_seconds(edit, MINIMUM, EM_SHORTEST_SESSION);
}

/* 8.2. Returns how long the session may now last. */
static int edit_reply(em_edit_t *edit, em_span_t request)
{
	int agreed = seconds_of(edit->received.headers, EXPIRES);

	if(agreed)
		return agreed;
	if(!supports_timers(request))
		return em_settings.dialog_lifetime;
	em_edit_remove(edit, EXPIRES);
	em_buf_printf(&edit->added,
			EXPIRES ": %d;refresher=uac\r\nRequire: timer\r\n",
			interval_for(request));
	return interval_for(request);
}

int em_ecscf_edit_session_timer(sip_msg_t *msg)
{
	const tm_cell_t *t = em_transaction();
	sip_msg_t *request = em_is_request(msg) || !t ? msg : t->uas.request;
	int seconds = EM_YES;
	em_edit_t edit;

	if(!em_ecscf_settings.session_expires)
		return EM_OFF;
	if(!request || !em_is_request(request)
			|| !(request->REQ_METHOD & (METHOD_INVITE | METHOD_UPDATE))
			|| (request != msg && msg->REPLY_STATUS / 100 != 2))
		return EM_NO;
	edit = em_edit_begin(msg);
	if(request == msg)
		edit_request(&edit);
	else
		seconds = edit_reply(&edit, em_message_of(request).headers);
	em_ecscf_report_interval(msg, seconds);
	return em_edit_commit(&edit) > 0 ? seconds : EM_NO_MEMORY;
}
