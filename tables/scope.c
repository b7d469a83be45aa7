/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "scope.h"

#include "values.h"

static void read_date(
		em_loader_t *loader, const char *name, em_span_t value, int64_t *time)
{
	int64_t seconds;

	if(em_value_to_time(value, &seconds))
		*time = seconds;
	else if(value.len)
		em_load_warn(loader,
				"%s \"%.*s\" is not a date like 2030-01-31, and is left out",
				name, EM_QUOTE(value));
}

int em_load_scope(em_loader_t *loader, em_span_t service, em_span_t effective,
		em_span_t expire, em_scope_t *scope)
{
	em_service_t parsed;

	*scope = (em_scope_t){.effective = EM_SINCE_EVER, .expire = EM_FOR_EVER};
	read_date(loader, "Effective", effective, &scope->effective);
	read_date(loader, "Expire", expire, &scope->expire);
	if(scope->expire <= scope->effective)
		em_load_warn(loader, "never in force: Expire is not after Effective");
	else if(scope->expire <= 0) { /* some tools write 1899-12-30 for no date */
		em_load_warn(loader, "Expire is before 1970, and is left out");
		scope->expire = EM_FOR_EVER;
	}
	if(service.len && !em_value_to_service(service, &parsed)) {
		em_load_warn(loader,
				"service \"%.*s\" is not an emergency service URN such as "
				"urn:service:sos.fire, and is left out",
				EM_QUOTE(service));
		service = EM_NO_SPAN;
	}
	return em_load_service(loader, service, &scope->service);
}

int em_load_scope_if_any(em_loader_t *loader, const em_span_t values[3],
		em_scope_t *storage, const em_scope_t **scope)
{
	*scope = NULL;
	if(!values[0].len && !values[1].len && !values[2].len)
		return 0;
	if(em_load_scope(loader, values[0], values[1], values[2], storage) < 0)
		return -1;
	if(storage->effective != EM_SINCE_EVER || storage->expire != EM_FOR_EVER
			|| strcmp(em_stored_service(&loader->draft, storage->service)->urn,
					   EM_SOS)
					   != 0)
		*scope = storage;
	return 0;
}

size_t em_scope_rank(const em_tables_t *tables, const em_scope_t *scope,
		em_occasion_t occasion)
{
	const em_service_t *offered = em_stored_service(tables, scope->service);

	if(!em_scope_in_force(scope, occasion.now)
			|| !em_service_covers(offered, occasion.service))
		return 0;
	return strlen(offered->urn);
}
