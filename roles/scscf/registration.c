/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Emergency registration at the S-CSCF (24.229 5.4.8). */
#include "../../glue/counters.h"
#include "../../sip/sos_contact.h"
#include "../../sip/uri.h"
#include "binding.h"
#include "scscf.h"
#include "settings.h"

static bool find_contact(sip_msg_t *msg, em_span_t *contact)
{
	return em_has_method(msg, METHOD_REGISTER)
		   && em_emergency_contact_find(em_message_of(msg).headers, contact);
}

static uint32_t asked_expiry(sip_msg_t *msg, em_span_t contact)
{
	uint32_t seconds = UINT32_MAX;

	em_contact_expiry(contact, em_message_of(msg).headers, &seconds);
	return seconds;
}

/* A handset that moves may end its old contact as it registers the new. */
static bool find_wanted_contact(sip_msg_t *msg, em_span_t *contact)
{
	em_values_t contacts = em_values(em_message_of(msg).headers, "Contact");

	while(em_values_next(&contacts, contact))
		if(em_contact_is_emergency(*contact) && asked_expiry(msg, *contact))
			return true;
	return false;
}

/* 5.4.8.3 */
int em_scscf_emerg_is_deregister(sip_msg_t *msg)
{
	em_span_t contact;

	return em_answer(
			find_contact(msg, NULL) && !find_wanted_contact(msg, &contact));
}

static bool names_emergency_service(em_span_t headers, const char *name)
{
	em_values_t services = em_values(headers, name);
	em_span_t icsi;

	while(em_values_next(&services, &icsi))
		if(em_icsi_is_emergency(icsi))
			return true;
	return false;
}

/* A contact that registered with the ICSI need not repeat it, and its URI bears
 * no mark. */
static bool is_from_emergency_contact(sip_msg_t *msg, em_span_t headers)
{
	em_address_t contact;
	em_identity_t user;

	return em_address_parse(em_header_value(headers, "Contact"), &contact)
		   && em_identity_parse(em_ruri(msg), &user)
		   && em_sos_binding_owns(&user, contact.uri);
}

/* 5.4.8.6. The P-CSCF may have asserted the service that was preferred. */
int em_scscf_emerg_is_subscribe(sip_msg_t *msg)
{
	em_span_t headers = em_message_of(msg).headers;
	em_span_t event = em_header_value(headers, "Event");

	if(!em_has_method(msg, METHOD_SUBSCRIBE)
			|| !em_span_is(em_span_trim(em_span_cut(&event, ';')), "reg"))
		return EM_NO;
	return em_answer(em_emergency_contact_find(headers, NULL)
					 || is_from_emergency_contact(msg, headers)
					 || names_emergency_service(headers, "P-Preferred-Service")
					 || names_emergency_service(headers, "P-Asserted-Service"));
}

/* 5.4.8.4, 5.4.8.5 and 5.4.8.7. usrloc keeps a contact without its <>. */
int em_scscf_emerg_is_contact(sip_msg_t *msg, str *contact)
{
	(void)msg;
	return em_answer(em_uri_has_sos(em_span_of(contact))
					 || em_contact_is_emergency(em_span_of(contact)));
}

static uint32_t granted_expiry(uint32_t asked)
{
	uint32_t least = (uint32_t)em_scscf_settings.sos_min_expires;
	uint32_t most = (uint32_t)em_scscf_settings.sos_max_expires;

	if(asked < least)
		return least;
	return asked < most ? asked : most;
}

/* False if a request could not be sent along it. */
static bool read_path(em_span_t headers, em_buf_t *path)
{
	em_values_t hops = em_values(headers, "Path");
	em_address_t hop;
	em_span_t value;

	while(em_values_next(&hops, &value)) {
		if(!em_address_parse(value, &hop) || !em_uri_is_routable(hop.uri))
			return false;
		em_buf_add_z(path, path->len ? "," : "");
		em_buf_add_one_line(path, value);
	}
	return !path->failed;
}

static em_span_t gruu_base(em_span_t headers, const em_identity_t *user)
{
	em_values_t options = em_values(headers, "Supported");
	em_span_t option;

	while(!em_identity_is_tel(user) && em_values_next(&options, &option))
		if(em_span_is(option, "gruu"))
			return em_span_z(user->uri);
	return EM_NO_SPAN;
}

static int add_reply_headers(sip_msg_t *msg, const em_sos_binding_t *binding)
{
	em_buf_t lines = em_buf_growing(&em_pkg_alloc);
	bool added;

	em_buf_add_z(&lines, "Contact: ");
	em_sos_contact_write(&binding->contact, binding->expires,
			gruu_base(em_message_of(msg).headers, &binding->user), &lines);
	em_buf_add_z(&lines, "\r\n");
	if(binding->path.len)
		em_buf_add_header(&lines, "Path", binding->path);
	added = !lines.failed && em_reply_add_header(msg, em_buf_span(&lines));
	em_buf_free(&lines);
	return added ? EM_YES : EM_NO_MEMORY;
}

static bool is_sip_contact(em_span_t value, em_address_t *contact)
{
	em_uri_t uri;

	return em_address_parse(value, contact) && em_uri_parse(contact->uri, &uri)
		   && uri.host.len;
}

/* 5.4.8.2 */
int em_scscf_emerg_save(sip_msg_t *msg)
{
	char storage[MAX_PATH_SIZE];
	em_buf_t path = em_buf_fixed(storage, sizeof(storage));
	em_sos_binding_t binding;
	em_span_t contact;
	int result;

	if(!find_contact(msg, NULL) || !find_wanted_contact(msg, &contact))
		return EM_NO;
	if(!em_identity_parse(em_to_uri(msg), &binding.user)
			|| !is_sip_contact(contact, &binding.contact)
			|| !read_path(em_message_of(msg).headers, &path))
		return EM_MALFORMED;
	binding.path = em_buf_span(&path);
	binding.expires = granted_expiry(asked_expiry(msg, contact));
	result = em_sos_binding_save(msg, &binding);
	if(result != EM_YES)
		return result;
	em_count(EM_COUNT_SOS_BINDINGS);
	return add_reply_headers(msg, &binding);
}

static int find_binding(em_span_t address, sip_msg_t *to_aim)
{
	em_identity_t user;

	return em_identity_parse(address, &user)
				   ? em_sos_binding_find(&user, to_aim)
				   : EM_NO;
}

int em_scscf_emerg_is_registered(sip_msg_t *msg, str *user)
{
	(void)msg;
	return find_binding(em_span_of(user), NULL);
}

/* An extension: 5.4.3.3 leaves emergency bindings out of its scope. */
int em_scscf_emerg_lookup(sip_msg_t *msg)
{
	return em_is_initial(msg) ? find_binding(em_ruri(msg), msg) : EM_NO;
}

const em_module_part_t em_scscf_part = {.parameters = em_scscf_parameters,
		.init = em_scscf_settings_check,
		.bind = em_sos_bindings_init};
