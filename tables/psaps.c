/* SPDX-License-Identifier: GPL-2.0-or-later */
/* psaps.csv, and the PSAPs that other files name. */
#include "../sip/uri.h"
#include "csv.h"

enum
{
	ID,
	URI,
	NAME,
	VIA,
	FALLBACK,
	DELIVERY
};

/* A fallback may be listed further down, so these are resolved last. */
typedef struct
{
	uint32_t psap;
	em_span_t fallback;
	size_t line;
} link_t;

static em_psap_record_t *record_of(em_loader_t *loader, uint32_t index)
{
	return &EM_ITEMS(loader->draft.psaps, em_psap_record_t)[index];
}

static em_span_t in_lower_case(em_span_t id, char lower[EM_MAX_VALUE_BYTES])
{
	for(size_t i = 0; i < id.len; i++)
		lower[i] = em_lower(id.s[i]);
	return em_span(lower, id.len);
}

static int add_if_new(em_loader_t *loader, em_dictionary_t *dictionary,
		em_span_t key, uint32_t psap)
{
	if(!key.len || em_dictionary_get(dictionary, key) != EM_NONE)
		return 0;
	return em_load_key(loader, dictionary, key, psap);
}

static int add_psap(em_loader_t *loader, em_span_t id, em_span_t uri,
		em_span_t name, uint32_t *index)
{
	em_tables_t *draft = &loader->draft;
	em_psap_record_t psap = {.fallback = EM_NONE};
	char lower[EM_MAX_VALUE_BYTES];

	*index = (uint32_t)draft->counts.psaps;
	if(em_load_text(loader, id, &psap.id) < 0
			|| em_load_text(loader, uri, &psap.uri) < 0
			|| em_load_text(loader, name, &psap.name) < 0
			|| em_load_add(loader, &draft->psaps, &psap, sizeof(psap)) < 0)
		return -1;
	draft->counts.psaps++;
	if(add_if_new(loader, &draft->psap_ids, id, *index) < 0
			|| add_if_new(loader, &loader->lower_case_ids,
					   in_lower_case(id, lower), *index)
					   < 0)
		return -1;
	return add_if_new(loader, &loader->psap_uris, uri, *index);
}

static int check_uri(em_loader_t *loader, em_span_t *uri)
{
	*uri = em_span_unwrap(*uri, '<', '>');
	if(!uri->len)
		return em_load_fail(loader, "uri is empty");
	if(!em_uri_is_routable(*uri))
		return em_load_fail(loader,
				"\"%.*s\" is not a valid sip:, sips: or tel: URI",
				EM_QUOTE(*uri));
	return 0;
}

int em_load_psap_by_id(em_loader_t *loader, em_span_t id, uint32_t *psap)
{
	const em_load_options_t *options = loader->options;
	char lower[EM_MAX_VALUE_BYTES];

	*psap = em_dictionary_get(&loader->draft.psap_ids, id);
	if(*psap == EM_NONE)
		*psap = em_dictionary_get(
				&loader->lower_case_ids, in_lower_case(id, lower));
	if(*psap != EM_NONE)
		return 0;
	if(!id.len)
		return em_load_fail(loader, "psap is empty");
	em_load_fail(loader, "PSAP \"%.*s\" is not in psaps.csv", EM_QUOTE(id));
	if(!options->unknown_psap)
		return -1;
	options->unknown_psap(options->context, loader->error->text);
	return add_psap(loader, id, EM_NO_SPAN, EM_NO_SPAN, psap);
}

int em_load_psap_by_uri(
		em_loader_t *loader, em_span_t uri, em_span_t name, uint32_t *psap)
{
	if(check_uri(loader, &uri) < 0)
		return -1;
	*psap = em_dictionary_get(&loader->psap_uris, uri);
	return *psap == EM_NONE ? add_psap(loader, uri, uri, name, psap) : 0;
}

static int check_repeat(em_loader_t *loader, const em_span_t *values,
		em_span_t uri, const link_t *first)
{
	const em_psap_record_t *psap = record_of(loader, first->psap);

	if(em_span_equal(uri, em_stored_text(&loader->draft, psap->uri))
			&& em_span_equal(values[FALLBACK], first->fallback)
			&& psap->view.via_ibcf == (values[VIA].len > 0))
		return 0;
	return em_load_fail(loader, "duplicate id \"%.*s\": line %zu has it too",
			EM_QUOTE(values[ID]), first->line);
}

/* Only a warning: a file may have had such a column for another purpose. */
static void read_delivery(em_loader_t *loader, em_span_t value, em_psap_t *psap)
{
	if(em_delivery_parse(value, &psap->delivery))
		psap->has_delivery = value.len > 0;
	else
		em_load_warn(loader,
				"delivery \"%.*s\" is not ims, sip or plain, and is left out",
				EM_QUOTE(value));
}

static int read_row(em_loader_t *loader, const em_span_t *values, void *context)
{
	em_array_t *links = context; /* one for each PSAP so far */
	link_t link = {em_dictionary_get(&loader->draft.psap_ids, values[ID]),
			values[FALLBACK], loader->position};
	em_span_t uri = values[URI];

	if(!values[ID].len)
		return em_load_fail(loader, "id is empty");
	if(check_uri(loader, &uri) < 0)
		return -1;
	if(values[VIA].len && !em_span_is(values[VIA], "ibcf"))
		return em_load_fail(loader, "via \"%.*s\" is neither ibcf nor empty",
				EM_QUOTE(values[VIA]));
	if(link.psap != EM_NONE)
		return check_repeat(
				loader, values, uri, &EM_ITEMS(*links, link_t)[link.psap]);
	if(add_psap(loader, values[ID], uri, values[NAME], &link.psap) < 0)
		return -1;
	record_of(loader, link.psap)->view.via_ibcf = values[VIA].len > 0;
	read_delivery(
			loader, values[DELIVERY], &record_of(loader, link.psap)->view);
	return em_load_add(loader, links, &link, sizeof(link));
}

static int link_fallbacks(em_loader_t *loader, em_array_t links)
{
	for(size_t i = 0; i < EM_LENGTH(links, link_t); i++) {
		const link_t *link = &EM_ITEMS(links, link_t)[i];
		uint32_t fallback = EM_NONE;

		loader->position = link->line;
		if(link->fallback.len
				&& em_load_psap_by_id(loader, link->fallback, &fallback) < 0)
			return -1;
		record_of(loader, link->psap)->fallback = fallback;
	}
	return 0;
}

int em_read_psaps(em_loader_t *loader, em_contents_t contents)
{
	static const em_csv_format_t format = {
			.columns = {[ID] = {"id", true, NULL},
					[URI] = {"uri", true, NULL},
					[NAME] = {"name", false, NULL},
					[VIA] = {"via", false, NULL},
					[FALLBACK] = {"fallback", false, NULL},
					[DELIVERY] = {"delivery", false, NULL}},
			.max_rows = EM_MAX_ROWS,
			.read_row = read_row};
	em_array_t links = {0};
	int result = em_csv_read(loader, contents, &format, &links);

	if(result == 0)
		result = link_fallbacks(loader, links);
	em_array_free(&links, loader->options->scratch);
	return result;
}

const em_psap_t *em_tables_psap(const em_tables_t *tables, size_t index)
{
	return &EM_ITEMS(tables->psaps, const em_psap_record_t)[index].view;
}

const em_psap_t *em_tables_find_psap(const em_tables_t *tables, em_span_t id)
{
	uint32_t index = em_dictionary_get(&tables->psap_ids, id);

	return index == EM_NONE ? NULL : em_tables_psap(tables, index);
}
