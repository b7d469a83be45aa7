/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "proof.h"

#include "../../sip/header.h"
#include "../../sip/uri.h"

#define MIN_SECRET 8 /* characters */

/* Without the parameters that may follow it. Empty if it is no URN, as when
 * a binding's device is its contact. */
static em_span_t urn_of(em_span_t instance)
{
	em_span_t urn;

	em_span_take(&instance, "<");
	instance = em_span_cut(&instance, ';');
	urn = em_span_cut(&instance, '>');
	return em_span_take(&urn, "urn:") ? urn : EM_NO_SPAN;
}

static bool has_instance(em_span_t request, em_span_t urn)
{
	em_address_t contact;
	em_span_t instance;

	return urn.len >= MIN_SECRET
		   && em_address_parse(em_header_value(request, "Contact"), &contact)
		   && em_param_find(contact.params, "+sip.instance", &instance)
		   && em_span_equal_nocase(urn_of(instance), urn);
}

static bool is_equipment_id(em_span_t urn)
{
	return em_span_take(&urn, "gsma:imei:")
		   || em_span_take(&urn, "3gpp2:meid:");
}

static bool is_in_an_identity(const em_binding_t *binding, em_span_t part)
{
	em_values_t identities = em_values(binding->fields, "P-Associated-URI");

	for(em_span_t each; em_values_next(&identities, &each);)
		if(em_span_find(each, part))
			return true;
	return em_span_find(binding->user, part) != NULL;
}

static bool has_secret_contact(const em_binding_t *binding)
{
	em_uri_t contact;

	if(!em_uri_parse(binding->contact, &contact)
			|| contact.user.len < MIN_SECRET)
		return false;
	/* A number is the user's own with any prefix for dialling it. */
	while(em_span_take(&contact.user, "+") || em_span_take(&contact.user, "0"))
		continue;
	return contact.user.len && !is_in_an_identity(binding, contact.user);
}

/* The other party of any call sees the contact, but no IMEI: a handset sends
 * that only to register and in an emergency (RFC 7255). */
bool em_pcscf_proves_device(em_span_t request, const em_binding_t *binding)
{
	em_span_t urn = urn_of(binding->device);

	return has_instance(request, urn)
		   || (!is_equipment_id(urn) && has_secret_contact(binding)
				   && em_binding_has_contact(binding, request));
}
