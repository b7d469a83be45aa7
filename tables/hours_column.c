/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "hours_column.h"

#include "../base/buf.h"

static int read_hours(em_loader_t *loader, const em_hours_index_t *seen,
		em_span_t text, em_span_t zone, em_hours_t *hours, em_error_t *error)
{
	uint32_t twin;

	if(em_hours_parse(text, hours, error) < 0)
		return -1;
	if(!hours->zone.name[0])
		em_span_copy(zone, hours->zone.name, sizeof(hours->zone.name));
	twin = em_dictionary_get(&seen->zones, em_span_z(hours->zone.name));
	if(twin == EM_NONE)
		return em_zone_load(&hours->zone, error);
	hours->zone = EM_ITEMS(loader->draft.hours, em_hours_t)[twin].zone;
	return 0;
}

static int add_hours(em_loader_t *loader, em_hours_index_t *seen, em_span_t key,
		const em_hours_t *hours, uint32_t *index)
{
	em_span_t zone = em_span_z(hours->zone.name);

	*index = (uint32_t)EM_LENGTH(loader->draft.hours, em_hours_t);
	if(em_load_add(loader, &loader->draft.hours, hours, sizeof(*hours)) < 0
			|| em_load_key(loader, &seen->texts, key, *index) < 0)
		return -1;
	if(em_dictionary_get(&seen->zones, zone) != EM_NONE)
		return 0;
	return em_load_key(loader, &seen->zones, zone, *index);
}

int em_load_hours(em_loader_t *loader, em_hours_index_t *seen, em_span_t text,
		em_span_t zone, uint32_t *index)
{
	char storage[2 * EM_MAX_VALUE_BYTES + 2];
	em_buf_t key = em_buf_fixed(storage, sizeof(storage));
	em_hours_t hours;
	em_error_t error;

	em_buf_printf(&key, "%.*s\n%.*s", EM_FMT(text), EM_FMT(zone));
	*index = em_dictionary_get(&seen->texts, em_buf_span(&key));
	if(*index != EM_NONE || !text.len || em_span_is(text, "24/7"))
		return 0;
	if(read_hours(loader, seen, text, zone, &hours, &error) == 0)
		return add_hours(loader, seen, em_buf_span(&key), &hours, index);
	em_load_warn(loader, "hours are left out, so the PSAP is always open: %s",
			error.text);
	return 0;
}

void em_hours_index_free(em_loader_t *loader, em_hours_index_t *seen)
{
	em_dictionary_free(&seen->texts, loader->options->scratch);
	em_dictionary_free(&seen->zones, loader->options->scratch);
}
