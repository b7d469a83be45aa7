/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The operator's part in the decision. */
#include "decision.h"

#define DEFAULT_MAX_RADIUS_M 5000
#define DEFAULT_MAX_DISTANCE_M 2000
#define DEFAULT_MAX_CELL_AGE_S 3600

static const char *const source_names[EM_SOURCES] = {"geodetic", "civic",
		"network-access", "ue-access", "last-cell", "default", "lrf", "lost",
		"caller", "script"};

const char *em_source_name(em_source_t source)
{
	return source_names[source];
}

em_policy_t em_policy_default(void)
{
	return (em_policy_t){.order = {EM_SOURCE_GEODETIC, EM_SOURCE_CIVIC,
								 EM_SOURCE_NETWORK_ACCESS, EM_SOURCE_UE_ACCESS,
								 EM_SOURCE_LAST_CELL},
			.order_count = EM_SOURCE_DEFAULT,
			.geolocation_routing = EM_ROUTING_STRICT,
			.max_radius_m = DEFAULT_MAX_RADIUS_M,
			.max_distance_m = DEFAULT_MAX_DISTANCE_M,
			.max_cell_age_s = DEFAULT_MAX_CELL_AGE_S};
}

static int add_source(em_policy_t *policy, em_span_t name, em_error_t *error)
{
	em_source_t source = EM_SOURCE_GEODETIC;

	while(source < EM_SOURCE_DEFAULT && !em_span_is(name, source_names[source]))
		source++;
	if(source == EM_SOURCE_DEFAULT)
		return em_fail(error,
				"\"%.*s\" is not geodetic, civic, network-access, ue-access "
				"or last-cell",
				EM_FMT(name));
	for(size_t i = 0; i < policy->order_count; i++)
		if(policy->order[i] == source)
			return em_fail(error, "%s is named twice", source_names[source]);
	policy->order[policy->order_count++] = source;
	return 0;
}

int em_policy_set_order(em_policy_t *policy, em_span_t list, em_error_t *error)
{
	em_policy_t changed = *policy;
	em_span_t name;

	changed.order_count = 0;
	while(em_list_next(&list, ',', &name))
		if(add_source(&changed, name, error) < 0)
			return -1;
	if(!changed.order_count)
		return em_fail(error, "no source is named");
	*policy = changed;
	return 0;
}

int em_policy_set_routing(
		em_policy_t *policy, em_span_t rule, em_error_t *error)
{
	static const char *const names[] = {[EM_ROUTING_STRICT] = "strict",
			[EM_ROUTING_UNLESS_NO] = "unless-no",
			[EM_ROUTING_ALWAYS] = "always"};

	for(size_t i = 0; i < EM_COUNT(names); i++)
		if(em_span_is(em_span_trim(rule), names[i])) {
			policy->geolocation_routing = (em_routing_rule_t)i;
			return 0;
		}
	return em_fail(
			error, "\"%.*s\" is not strict, unless-no or always", EM_FMT(rule));
}

bool em_policy_allows_geolocation(
		const em_policy_t *policy, em_consent_t consent)
{
	return consent == EM_CONSENT_YES
		   || policy->geolocation_routing == EM_ROUTING_ALWAYS
		   || (policy->geolocation_routing == EM_ROUTING_UNLESS_NO
				   && consent == EM_CONSENT_ABSENT);
}
