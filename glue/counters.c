/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "counters.h"

#include "../../../core/counters.h"

static counter_handle_t handles[EM_COUNTERS];

#define COUNTER(index, text, description) \
	[index] = {                           \
			.handle = &handles[index], .name = (text), .descr = (description)}

/* clang-format off */
static counter_def_t definitions[EM_COUNTERS + 1] = {
	COUNTER(EM_SOURCE_GEODETIC, "source_geodetic",
			"calls routed on a geodetic shape"),
	COUNTER(EM_SOURCE_CIVIC, "source_civic",
			"calls routed on a civic address"),
	COUNTER(EM_SOURCE_NETWORK_ACCESS, "source_network_access",
			"calls routed on a network-provided access identifier"),
	COUNTER(EM_SOURCE_UE_ACCESS, "source_ue_access",
			"calls routed on the handset's access identifier"),
	COUNTER(EM_SOURCE_LAST_CELL, "source_last_cell",
			"calls routed on Cellular-Network-Info"),
	COUNTER(EM_SOURCE_DEFAULT, "source_default",
			"calls for which no source gave a PSAP"),
	COUNTER(EM_SOURCE_LRF, "source_lrf", "calls routed by the LRF"),
	COUNTER(EM_SOURCE_LOST, "source_lost", "calls routed by the LoST server"),
	COUNTER(EM_SOURCE_CALLER, "source_caller", "calls routed by callers.csv"),
	COUNTER(EM_SOURCE_SCRIPT, "source_script",
			"calls for which the script put a PSAP first"),
	COUNTER(EM_COUNT_TEST_CALLS, "test_calls",
			"test calls, which no other counter of calls includes"),
	COUNTER(EM_COUNT_CALLS, "calls",
			"emergency requests for which a PSAP was chosen"),
	COUNTER(EM_COUNT_DEFAULT_ROUTED, "default_routed",
			"calls sent to default_psap, at once or by failover"),
	COUNTER(EM_COUNT_NO_LOCATION, "no_location",
			"calls with no shape, address or access identifier"),
	COUNTER(EM_COUNT_LOCATION_UNUSED, "location_unused",
			"calls whose location was not used, or not fetched"),
	COUNTER(EM_COUNT_LOCATION_ERRORS, "location_errors",
			"calls with location that could not be read"),
	COUNTER(EM_COUNT_REPAIRS, "repairs",
			"emergency requests mended before they could be parsed"),
	COUNTER(EM_COUNT_NO_CALLBACK_NUMBER, "no_callback_number",
			"calls that came without P-Asserted-Identity"),
	COUNTER(EM_COUNT_FAILOVERS, "failovers",
			"attempts made because the one before failed"),
	COUNTER(EM_COUNT_UNANSWERED, "unanswered",
			"calls that ended in an error, the caller's CANCEL aside"),
	COUNTER(EM_COUNT_LOOKUP_ERRORS, "lookup_errors",
			"LRF, LoST and HELD queries that gave nothing"),
	COUNTER(EM_COUNT_SOS_BINDINGS, "sos_bindings",
			"emergency registrations that the S-CSCF made or refreshed"),
	COUNTER(EM_COUNT_CALLBACKS, "callbacks", "PSAP callbacks verified"),
	COUNTER(EM_COUNT_UNTRUSTED_CALLBACKS, "untrusted_callbacks",
			"callback markings removed"),
	COUNTER(EM_COUNT_UE_FAULTS, "ue_faults",
			"requests in which emergency_check_ue() found a fault"),
	COUNTER(EM_COUNT_MEMORY_ERRORS, "memory_errors",
			"times that call state did not fit in shared memory"),
	COUNTER(EM_COUNT_RELOADS, "reloads", "reloads that took effect"),
	COUNTER(EM_COUNT_RELOAD_ERRORS, "reload_errors", "reloads refused"),
	COUNTER(EM_COUNT_ABANDONED, "abandoned",
			"calls whose caller gave up before an answer"),
	COUNTER(EM_COUNT_DNS_ERRORS, "dns_errors",
			"times that the DNS gave no address for a next hop, or not all"),
	COUNTER(EM_COUNT_TCP_FALLBACKS, "tcp_fallbacks",
			"large requests sent over UDP after TCP had failed"),
	COUNTER(EM_COUNT_OVER_SHARE, "over_share",
			"requests from a source that held its share of memory"),
	COUNTER(EM_COUNT_SHED, "shed",
			"ordinary requests that the kernel dropped while a queue was long"),
	COUNTER(EM_COUNT_OVERFLOWS, "overflows",
			"datagrams of any kind that were dropped at a full queue"),
	COUNTER(EM_COUNT_STRAY_REQUESTS, "stray_requests",
			"requests with a To tag that were not for their dialog's other end"),
	COUNTER(EM_COUNT_LOG_DROPPED, "log_dropped",
			"log lines dropped because their reader had stalled"),
	COUNTER(EM_COUNT_ALARMS, "alarms",
			"times that emergency:alarm was raised"),
	COUNTER(EM_COUNT_PCSCF_ABANDONED, "pcscf_abandoned",
			"calls through the P-CSCF whose caller gave up before an answer"),
	COUNTER(EM_COUNT_PCSCF_CALLS, "pcscf_calls",
			"emergency requests for which an E-CSCF was sought"),
	COUNTER(EM_COUNT_PCSCF_FAILOVERS, "pcscf_failovers",
			"attempts made because the E-CSCF before failed"),
	COUNTER(EM_COUNT_PCSCF_REDIRECTED, "pcscf_redirected",
			"emergency requests answered with 380"),
	COUNTER(EM_COUNT_LRF_CALLS, "lrf_calls",
			"requests that the LRF redirected"),
	COUNTER(EM_COUNT_LRF_KEYS_EXHAUSTED, "lrf_keys_exhausted",
			"times that a pool had no key for a call"),
	COUNTER(EM_COUNT_LRF_FETCHES, "lrf_fetches",
			"locations that the LRF served"),
	COUNTER(EM_COUNT_LRF_FETCHES_REFUSED, "lrf_fetches_refused",
			"requests for a location that got none"),
	COUNTER(EM_COUNT_LRF_SUBSCRIPTION_ERRORS, "lrf_subscription_errors",
			"times that a subscription to an E-CSCF failed or was lost"),
	COUNTER(EM_COUNT_SUBSCRIBERS_REFUSED, "subscribers_refused",
			"subscriptions to dialog state that were refused"),
};
/* clang-format on */

int em_counters_init(void)
{
	return counter_register_array("emergency_ims", definitions);
}

void em_count(em_counter_t counter)
{
	counter_inc(handles[counter]);
}

void em_count_many(em_counter_t counter, unsigned times)
{
	counter_add(handles[counter], (int)times);
}

long em_counter_value(em_counter_t counter)
{
	return counter_get_val(handles[counter]);
}
