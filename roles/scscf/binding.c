/* SPDX-License-Identifier: GPL-2.0-or-later */
/* registrar's save() would let a handset's emergency contact overwrite its
 * normal one, as both have one instance id, and would list both in the 200.
 * So the binding goes to usrloc directly, under an address of record of its
 * own. It shares the table, because dmq_usrloc replicates only one. */
#include "binding.h"

#include "../../../../core/dset.h"
#include "../../../../core/parser/parse_cseq.h"
#include "../../../../core/parser/parse_methods.h"
#include "../../../../core/parser/parse_rr.h"
#include "../../../../core/utils/sruid.h"
#include "../../../../modules/usrloc/usrloc.h"

#include "../../glue/store.h"
#include "../../sip/sos_contact.h"
#include "../../sip/uri.h"
#include "settings.h"

/* In upper case, which registrar folds: no ordinary request can name it. */
#define AOR_PREFIX "SOS:"
#define MAX_CONTACT 512 /* the widths of usrloc's columns */
#define MAX_FIELD 255
#define CONTACT_PREFIX "contact:"
#define MAX_KEY (sizeof(CONTACT_PREFIX AOR_PREFIX) + sizeof(em_identity_t))

/* One address of record, locked. */
typedef struct
{
	char storage[sizeof(AOR_PREFIX) + sizeof(em_identity_t)];
	str aor;
	udomain_t *table;
	urecord_t *record; /* NULL if it has none */
} entry_t;

static usrloc_api_t usrloc;
static sruid_t ruids;

/* By module: ims_usrloc_scscf exports another API under the same name. */
bool em_sos_bindings_init(void)
{
	union
	{
		cmd_function exported;
		bind_usrloc_t bind;
	} api;

	if(!module_loaded("usrloc"))
		return true;
	api.exported = find_mod_export("usrloc", "ul_bind_usrloc", 1, 0);
	return api.exported && api.bind(&usrloc) == 0
		   && sruid_init(&ruids, '-', "usos", SRUID_INC) == 0;
}

/* Spelt as registrar would: no scheme, and the user's case folded. */
static void name_entry(entry_t *entry, const em_identity_t *user)
{
	em_buf_t aor = em_buf_fixed(entry->storage, sizeof(entry->storage));

	em_buf_add_z(&aor, AOR_PREFIX);
	for(const char *c = strchr(user->uri, ':') + 1; *c; c++) {
		if(*c == '@' && !usrloc.use_domain)
			break;
		em_buf_add_char(&aor, em_lower(*c));
	}
	entry->aor = em_str(em_buf_span(&aor));
}

static bool lock_entry(entry_t *entry)
{
	const char *table = em_scscf_settings.usrloc_table;

	if(!usrloc.get_udomain || usrloc.get_udomain(table, &entry->table) < 0) {
		LM_ERR("parameter usrloc_table: usrloc has no table \"%s\"\n", table);
		return false;
	}
	usrloc.lock_udomain(entry->table, &entry->aor);
	if(usrloc.get_urecord(entry->table, &entry->aor, &entry->record) != 0)
		entry->record = NULL;
	return true;
}

static bool open_entry(entry_t *entry, const em_identity_t *user)
{
	name_entry(entry, user);
	return lock_entry(entry);
}

static void close_entry(entry_t *entry)
{
	if(entry->record)
		usrloc.release_urecord(entry->record);
	usrloc.unlock_udomain(entry->table, &entry->aor);
}

/* Two nodes may each have taken one; the later counts. */
static ucontact_t *current_contact(const entry_t *entry)
{
	ucontact_t *latest = NULL;
	time_t now = time(NULL);

	for(ucontact_t *c = entry->record ? entry->record->contacts : NULL; c;
			c = c->next)
		if(VALID_CONTACT(c, now)
				&& (!latest || c->last_modified > latest->last_modified))
			latest = c;
	return latest;
}

static bool same(const str *a, const str *b)
{
	return em_span_equal(em_span_of(a), em_span_of(b));
}

static void delete_others(urecord_t *record, const ucontact_t *kept)
{
	for(ucontact_t *c = record->contacts, *next; c; c = next) {
		next = c->next;
		if(c != kept)
			usrloc.delete_ucontact(record, c);
	}
}

/* The old contact goes only once the new one is in. */
static int store(entry_t *entry, ucontact_info_t *info)
{
	ucontact_t *contact = current_contact(entry);
	int result;

	if(contact && same(&contact->callid, info->callid)
			&& info->cseq < contact->cseq)
		return EM_OUT_OF_ORDER; /* RFC 3261 10.3 step 7 */
	if(!entry->record
			&& usrloc.insert_urecord(entry->table, &entry->aor, &entry->record)
					   < 0) {
		entry->record = NULL;
		return EM_NO_MEMORY;
	}
	if(contact && same(&contact->c, info->c))
		result = usrloc.update_ucontact(entry->record, contact, info);
	else
		result = usrloc.insert_ucontact(entry->record, info->c, info, &contact);
	if(result < 0)
		return EM_NO_MEMORY;
	delete_others(entry->record, contact);
	return EM_YES;
}

static str optional_field(em_span_t text)
{
	return em_str(text.len <= MAX_FIELD ? text : EM_NO_SPAN);
}

static bool describe(sip_msg_t *request, const em_sos_binding_t *binding,
		ucontact_info_t *info)
{
	em_span_t instance = EM_NO_SPAN;
	uint64_t cseq;

	if(!request->cseq || !get_cseq(request)
			|| !em_span_to_uint(
					em_span_of(&get_cseq(request)->number), 10, &cseq)
			|| cseq > INT32_MAX || sruid_next_safe(&ruids) < 0)
		return false;
	em_param_find(binding->contact.params, "+sip.instance", &instance);
	info->ruid = ruids.uid;
	info->cseq = (int)cseq;
	info->instance = optional_field(instance);
	info->q = Q_UNSPECIFIED;
	info->methods = ALL_METHODS;
	info->last_modified = time(NULL);
	info->expires = info->last_modified + binding->expires;
	info->sock = request->rcv.bind_address;
	info->server_id = server_id;
	info->tcpconn_id = -1;
	return true;
}

static em_span_t contact_key(const entry_t *entry, char storage[MAX_KEY])
{
	em_buf_t key = em_buf_fixed(storage, MAX_KEY);

	em_buf_printf(&key, CONTACT_PREFIX "%s", entry->storage);
	return em_buf_span(&key);
}

/* 5.4.8.2 asks for every header parameter, and usrloc has no place for them. */
static void store_contact(const entry_t *entry, const em_sos_binding_t *binding)
{
	em_buf_t fields = em_buf_growing(&em_pkg_alloc);
	char storage[MAX_KEY];
	em_span_t key = contact_key(entry, storage);

	em_buf_add_z(&fields, "Contact: ");
	em_sos_contact_write(
			&binding->contact, binding->expires, EM_NO_SPAN, &fields);
	em_buf_add_z(&fields, "\r\n");
	if(fields.failed
			|| !em_store_put(key, em_buf_span(&fields), binding->expires))
		em_store_remove(key); /* or the last contact's would stay */
	em_buf_free(&fields);
}

int em_sos_binding_save(sip_msg_t *request, const em_sos_binding_t *binding)
{
	char storage[MAX_CONTACT + 1];
	em_buf_t written = em_buf_fixed(storage, sizeof(storage));
	str uri;
	str path = em_str(binding->path);
	str call_id = em_str(em_call_id(request));
	str agent = str_init("n/a");
	ucontact_info_t info = {
			.c = &uri, .path = &path, .callid = &call_id, .user_agent = &agent};
	entry_t entry;
	int result;

	em_sos_contact_write_uri(&binding->contact, &written);
	uri = em_str(em_buf_span(&written));
	if(written.failed || !call_id.len || call_id.len > MAX_FIELD
			|| !describe(request, binding, &info))
		return EM_MALFORMED;
	if(!open_entry(&entry, &binding->user))
		return EM_OFF;
	result = store(&entry, &info);
	if(result == EM_YES && em_store_is_ready())
		store_contact(&entry, binding);
	close_entry(&entry);
	return result;
}

/* The core writes the path vector as the top Route. */
static int aim(sip_msg_t *request, ucontact_t *contact)
{
	str next_hop = STR_NULL;

	if(contact->path.len && get_path_dst_uri(&contact->path, &next_hop) < 0)
		return EM_MALFORMED;
	if(set_dst_uri(request, &next_hop) < 0
			|| set_path_vector(request, &contact->path) < 0
			|| rewrite_uri(request, &contact->c) < 0)
		return EM_NO_MEMORY;
	if(contact->sock)
		set_force_socket(request, contact->sock);
	return EM_YES;
}

int em_sos_binding_find(const em_identity_t *user, sip_msg_t *request)
{
	ucontact_t *contact;
	entry_t entry;
	int result;

	if(!open_entry(&entry, user))
		return EM_OFF;
	contact = current_contact(&entry);
	result = contact && request ? aim(request, contact)
								: em_answer(contact != NULL);
	close_entry(&entry);
	return result;
}

static bool is_stored_contact(const entry_t *entry, em_span_t uri)
{
	char key[MAX_KEY];
	em_address_t contact;
	em_record_t record;
	bool found;

	if(!em_store_get(contact_key(entry, key), &record))
		return false;
	found = em_address_parse(
					em_header_value(record.fields, "Contact"), &contact)
			&& em_uri_same_target(contact.uri, uri);
	em_record_free(&record);
	return found;
}

static bool is_normal_contact(entry_t *entry, em_span_t uri)
{
	time_t now = time(NULL);
	bool found = false;

	entry->aor =
			em_str(em_span_skip(em_span_of(&entry->aor), strlen(AOR_PREFIX)));
	if(!lock_entry(entry))
		return false;
	for(ucontact_t *c = entry->record ? entry->record->contacts : NULL; c;
			c = c->next)
		found |= VALID_CONTACT(c, now)
				 && em_uri_same_target(em_span_of(&c->c), uri);
	close_entry(entry);
	return found;
}

bool em_sos_binding_owns(const em_identity_t *user, em_span_t uri)
{
	entry_t entry;

	/* Another registrar's normal bindings cannot be seen from here. */
	if(!module_loaded("registrar"))
		return false;
	name_entry(&entry, user);
	return is_stored_contact(&entry, uri) && !is_normal_contact(&entry, uri);
}
