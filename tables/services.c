/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The service column, and NENA's names for the services (NENA-STA-010). */
#include "values.h"

static const struct
{
	const char *responder;
	const char *sub_service; /* RFC 5031 4.2 */
} nena_names[] = {
		{".psap", ""},
		{".ems", ".ambulance"},
		{".poison_control", ".poison"},
		{".coast_guard", ".marine"},
		{".mountain_rescue", ".mountain"},
};

/* Leaves the sub-services, each after its dot. */
static bool take_top_level(em_span_t *name)
{
	static const char *const prefixes[] = {"urn:service:", "urn:services:",
			"urn:emergency:service:", "urn:nena:service:"};

	for(size_t i = 0; i < EM_COUNT(prefixes); i++)
		if(em_span_take(name, prefixes[i]))
			break;
	return em_span_take(name, "sos") || em_span_take(name, "responder");
}

static const char *take_nena_name(em_span_t *name)
{
	for(size_t i = 0; i < EM_COUNT(nena_names); i++) {
		em_span_t rest = *name;

		if(em_span_take(&rest, nena_names[i].responder)
				&& (!rest.len || rest.s[0] == '.')) {
			*name = rest;
			return nena_names[i].sub_service;
		}
	}
	return "";
}

bool em_value_to_service(em_span_t value, em_service_t *service)
{
	char storage[sizeof(service->urn)];
	em_buf_t urn = em_buf_fixed(storage, sizeof(storage));

	if(value.len && !take_top_level(&value))
		return false;
	em_buf_add_z(&urn, EM_SOS);
	em_buf_add_z(&urn, take_nena_name(&value));
	for(size_t i = 0; i < value.len; i++)
		em_buf_add_char(&urn, (char)(value.s[i] == '_' ? '-' : value.s[i]));
	/* The parser drops what is malformed, to save a call. A file must not. */
	*service = (em_service_t){0};
	return !urn.failed && em_service_parse(em_buf_span(&urn), service)
		   && em_span_is(em_buf_span(&urn), service->urn);
}

/* Those of RFC 5031 4.2, and the two that were added for IMS and eCall. */
static bool is_registered(const em_service_t *service)
{
	em_span_t rest = em_span_skip(em_span_z(service->urn), strlen(EM_SOS "."));

	return !rest.len
		   || em_list_has(EM_SPAN("ambulance,animal-control,country-specific,"
								  "ecall,fire,gas,marine,mountain,physician,"
								  "poison,police"),
				   em_span_cut(&rest, '.'));
}

int em_load_service(em_loader_t *loader, em_span_t value, uint32_t *index)
{
	em_array_t *services = &loader->draft.services;
	em_service_t service;

	if(!em_value_to_service(value, &service))
		return em_load_fail(loader,
				"service \"%.*s\" is not an emergency service URN such as "
				"urn:service:sos.fire",
				EM_QUOTE(value));
	*index = em_dictionary_get(&loader->service_urns, em_span_z(service.urn));
	if(*index != EM_NONE)
		return 0;
	if(!is_registered(&service))
		em_load_remark(loader, EM_REMARK_MISTAKE,
				"service \"%.*s\" is not a registered one, so no handset asks "
				"for it",
				EM_QUOTE(value));
	*index = (uint32_t)EM_LENGTH(*services, em_service_t);
	if(em_load_add(loader, services, &service, sizeof(service)) < 0)
		return -1;
	return em_load_key(
			loader, &loader->service_urns, em_span_z(service.urn), *index);
}
