/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "events.h"

#include "../../../core/action.h"
#include "../../../core/fmsg.h"
#include "../../../core/kemi.h"
#include "../../../core/route.h"
#include "../../../core/timer.h"

#include "counters.h"
#include "settings.h"

static const em_health_t *event_psap;
static em_error_t alarm_reason;
static bool is_alarm_running;

static void run_kemi(sr_kemi_eng_t *engine, sip_msg_t *msg, const char *event)
{
	str callback = em_str(em_span_z(em_settings.event_callback));
	str name = em_str(em_span_z(event));
	struct run_act_ctx context;

	/* A context of its own, or an exit there would end the call's script. */
	init_run_actions_ctx(&context);
	if(callback.len
			&& sr_kemi_ctx_route(
					   engine, &context, msg, EVENT_ROUTE, &callback, &name)
					   < 0)
		LM_ERR("event_callback failed for %s\n", event);
}

static void run_event(sip_msg_t *msg, const char *event)
{
	sr_kemi_eng_t *engine = sr_kemi_eng_get();
	int route = route_lookup(&event_rt, (char *)event);
	int outer_type = get_route_type();

	set_route_type(EVENT_ROUTE);
	if(route >= 0 && event_rt.rlist[route])
		run_top_route(event_rt.rlist[route], msg, NULL);
	else if(engine)
		run_kemi(engine, msg, event);
	set_route_type(outer_type);
}

/* Not "emergency_ims:": the script lexer allows no underscore there. */
void em_event_default_psap(sip_msg_t *msg)
{
	run_event(msg, "emergency:default-psap");
}

void em_event_psap_state(const em_health_t *psap)
{
	if(faked_msg_init() < 0)
		return;
	event_psap = psap;
	run_event(faked_msg_next(), "emergency:psap-state");
	event_psap = NULL;
}

const em_health_t *em_event_psap(void)
{
	return event_psap;
}

static void run_alarm(void)
{
	em_count(EM_COUNT_ALARMS);
	if(faked_msg_init() == 0) {
		is_alarm_running = true;
		run_event(faked_msg_next(), "emergency:alarm");
		is_alarm_running = false;
	}
}

void em_event_alarm_now(const char *reason)
{
	LM_ERR("alarm: %s\n", reason);
	em_fail(&alarm_reason, "%s", reason);
	run_alarm();
}

static ticks_t raise_alarm(ticks_t now, struct timer_ln *timer, void *unused)
{
	(void)now;
	(void)unused;
	run_alarm();
	timer_free(timer);
	return 0;
}

/* Counters and routes work only once the processes run. */
void em_event_alarm(const char *reason)
{
	struct timer_ln *timer = timer_alloc();

	LM_ERR("alarm: %s\n", reason);
	em_fail(&alarm_reason, "%s", reason);
	if(!timer)
		return;
	timer_init(timer, raise_alarm, NULL, 0);
	timer_add(timer, 1);
}

const char *em_event_reason(void)
{
	return is_alarm_running ? alarm_reason.text : NULL;
}
