/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An emergency binding is stored under the identity that registered, but holds
 * for all that the HSS associates with it (24.229 5.4.8.2). */
#include "../../../../core/dset.h"

#include "../../glue/window.h"
#include "../../sip/header.h"
#include "binding.h"
#include "profile.h"
#include "scscf.h"

static int announce(sip_msg_t *msg, em_span_t identities)
{
	em_buf_t line = em_buf_growing(&em_pkg_alloc);
	bool added;

	em_buf_add_header(&line, "P-Associated-URI", identities);
	added = !line.failed && em_reply_add_header(msg, em_buf_span(&line));
	em_buf_free(&line);
	em_window_open(identities);
	return added ? EM_YES : EM_NO_MEMORY;
}

int em_scscf_emerg_associate(sip_msg_t *msg, str *table)
{
	em_profile_t profile;
	int result;

	if(!em_has_method(msg, METHOD_REGISTER))
		return EM_NO;
	result = em_profile_read(em_span_of(table), em_to_uri(msg), &profile);
	if(result == EM_YES)
		result = profile.usable.len
						 ? announce(msg, em_buf_span(&profile.usable))
						 : EM_NO;
	em_profile_free(&profile);
	return result;
}

static bool is_bound(const em_identity_t *user)
{
	return em_sos_binding_find(user, NULL) == EM_YES;
}

static bool is_sip(const em_identity_t *user)
{
	return !em_identity_is_tel(user);
}

static bool find_identity(const em_buf_t *list,
		bool (*fits)(const em_identity_t *), em_identity_t *user)
{
	em_span_t rest = em_buf_span(list);

	for(em_span_t entry; em_list_next(&rest, ',', &entry);)
		if(em_identity_parse(entry, user) && fits(user))
			return true;
	return false;
}

/* A handset without an ISIM registers with a barred identity. */
static int choose_user(sip_msg_t *msg, const em_profile_t *profile)
{
	em_identity_t user;
	str uri;

	if(!find_identity(&profile->usable, is_bound, &user)
			&& !find_identity(&profile->barred, is_bound, &user)
			&& !find_identity(&profile->usable, is_sip, &user)
			&& !find_identity(&profile->barred, is_sip, &user))
		return EM_NO;
	uri = em_str(em_span_z(user.uri));
	return rewrite_uri(msg, &uri) < 0 ? EM_NO_MEMORY : EM_YES;
}

int em_scscf_emerg_find_user(sip_msg_t *msg, str *table)
{
	em_profile_t profile;
	int result = em_profile_read(em_span_of(table), em_ruri(msg), &profile);

	if(result == EM_YES)
		result = choose_user(msg, &profile);
	em_profile_free(&profile);
	return result;
}
