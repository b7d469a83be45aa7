/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The only file that sees ims_usrloc_scscf, whose types have usrloc's names. */
#include "profile.h"

#include "../../../../core/sr_module.h"
#include "../../../../modules/ims_usrloc_scscf/usrloc.h"

#include "../../sip/registration.h"

#define MAX_TABLE_NAME 64

static usrloc_api_t ims;

static bool bind_module(void)
{
	union
	{
		cmd_function exported;
		bind_usrloc_t bind;
	} api;

	if(ims.get_udomain)
		return true;
	api.exported = find_mod_export("ims_usrloc_scscf", "ul_bind_usrloc", 1, 0);
	return api.exported && api.bind(&ims) == 0;
}

static udomain_t *find_table(em_span_t name)
{
	char storage[MAX_TABLE_NAME];
	em_buf_t text = em_buf_fixed(storage, sizeof(storage));
	udomain_t *table;

	em_buf_add(&text, name);
	if(!text.failed && bind_module() && ims.get_udomain(storage, &table) == 0)
		return table;
	LM_ERR("ims_usrloc_scscf has no table \"%.*s\"\n", (int)name.len, name.s);
	return NULL;
}

static void copy_identity(const ims_public_identity *from, em_profile_t *to)
{
	em_buf_t *list = from->barring ? &to->barred : &to->usable;

	em_buf_add_z(list, list->len ? ", <" : "<");
	em_buf_add_one_line(list, em_span_of(&from->public_identity));
	em_buf_add_char(list, '>');
}

static void copy_identities(ims_subscription *from, em_profile_t *to)
{
	ims.lock_subscription(from);
	for(int i = 0; i < from->service_profiles_cnt; i++) {
		const ims_service_profile *service = &from->service_profiles[i];

		for(int j = 0; j < service->public_identities_cnt; j++)
			copy_identity(&service->public_identities[j], to);
	}
	ims.unlock_subscription(from);
}

static bool copy_record(udomain_t *table, em_span_t uri, em_profile_t *profile)
{
	str key = em_str(uri);
	impurecord_t *record;
	bool found;

	ims.lock_udomain(table, &key);
	found = ims.get_impurecord(table, &key, &record) == 0 && record->s;
	if(found)
		copy_identities(record->s, profile);
	ims.unlock_udomain(table, &key);
	return found;
}

/* The table is keyed as the HSS spells an identity: a number may be there as a
 * tel URI, or as a SIP URI without its parameters. */
static bool copy_profile(udomain_t *table, em_span_t uri, em_profile_t *profile)
{
	em_identity_t identity;

	return (em_identity_parse(uri, &identity)
				   && copy_record(table, em_span_z(identity.uri), profile))
		   || copy_record(table, em_span_cut(&uri, ';'), profile);
}

int em_profile_read(em_span_t table, em_span_t uri, em_profile_t *profile)
{
	udomain_t *records = find_table(table);

	profile->usable = em_buf_growing(&em_pkg_alloc);
	profile->barred = em_buf_growing(&em_pkg_alloc);
	if(!records)
		return EM_OFF;
	if(!copy_profile(records, uri, profile))
		return EM_MISSING;
	return profile->usable.failed || profile->barred.failed ? EM_NO_MEMORY
															: EM_YES;
}

void em_profile_free(em_profile_t *profile)
{
	em_buf_free(&profile->usable);
	em_buf_free(&profile->barred);
}
