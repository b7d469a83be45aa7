/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The counters of the group emergency_ims. */
#ifndef EM_GLUE_COUNTERS_H
#define EM_GLUE_COUNTERS_H

#include "../routing/decision.h"

typedef enum
{
	/* The first EM_SOURCES follow em_source_t. */
	EM_COUNT_CALLS = EM_SOURCES,
	EM_COUNT_TEST_CALLS,
	EM_COUNT_DEFAULT_ROUTED,
	EM_COUNT_NO_LOCATION,
	EM_COUNT_LOCATION_UNUSED,
	EM_COUNT_LOCATION_ERRORS,
	EM_COUNT_REPAIRS,
	EM_COUNT_NO_CALLBACK_NUMBER,
	EM_COUNT_FAILOVERS,
	EM_COUNT_UNANSWERED,
	EM_COUNT_LOOKUP_ERRORS,
	EM_COUNT_SOS_BINDINGS,
	EM_COUNT_CALLBACKS,
	EM_COUNT_UNTRUSTED_CALLBACKS,
	EM_COUNT_UE_FAULTS,
	EM_COUNT_MEMORY_ERRORS,
	EM_COUNT_RELOADS,
	EM_COUNT_RELOAD_ERRORS,
	EM_COUNT_ABANDONED,
	EM_COUNT_DNS_ERRORS,
	EM_COUNT_TCP_FALLBACKS,
	EM_COUNT_OVER_SHARE,
	EM_COUNT_STRAY_REQUESTS,
	EM_COUNT_LOG_DROPPED,
	EM_COUNT_ALARMS,
	EM_COUNT_PCSCF_ABANDONED,
	EM_COUNT_PCSCF_CALLS,
	EM_COUNT_PCSCF_FAILOVERS,
	EM_COUNT_PCSCF_REDIRECTED,
	EM_COUNTERS
} em_counter_t;

int em_counters_init(void);
void em_count(em_counter_t counter);
/* The sum over all processes. */
long em_counter_value(em_counter_t counter);

static inline void em_count_source(em_source_t source)
{
	em_count((em_counter_t)source);
}

#endif
