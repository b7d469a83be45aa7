/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tables_test.h"

#include <inttypes.h>
#include <stdlib.h>

int em_tables_setup(void **state)
{
	em_data_dir_t *dir = malloc(sizeof(*dir));
	FILE *psaps;

	em_data_dir_open(dir);
	psaps = em_data_dir_create(dir, "psaps.csv");
	fputs("id,uri\n", psaps);
	for(int id = 'a'; id <= 'h'; id++)
		fprintf(psaps, "%c,sip:%c@example.org\n", id, id);
	*state = dir;
	return fclose(psaps);
}

int em_tables_teardown(void **state)
{
	em_data_dir_close(*state);
	free(*state);
	return 0;
}

em_tables_t *em_load_with(
		em_data_dir_t *dir, const char *name, const char *text)
{
	em_data_dir_put(dir, name, text);
	if(!em_data_dir_load(dir))
		fail_msg("%s\nfor\n%s", dir->error.text, text);
	return dir->tables;
}

void em_assert_holds(const char *text, const char *part)
{
	if(!strstr(text, part))
		fail_msg("\"%s\" lacks \"%s\"", text, part);
}

const char *em_id_of(const em_psap_t *psap)
{
	static char id[128];

	em_span_copy(psap ? psap->id : EM_NO_SPAN, id, sizeof(id));
	return id;
}

em_service_t em_sos(const char *sub_services)
{
	em_service_t service = {0};

	snprintf(service.urn, sizeof(service.urn), EM_SOS "%s", sub_services);
	return service;
}

static const char *short_name(const em_service_t *service)
{
	return service->urn + strlen("urn:service:");
}

static void describe_psap(const em_psap_t *psap, em_buf_t *out)
{
	em_buf_printf(out, "psap %.*s <%.*s> (%.*s)%s fallback=%s\n",
			EM_FMT(psap->id), EM_FMT(psap->uri), EM_FMT(psap->name),
			psap->via_ibcf ? " ibcf" : "", em_id_of(psap->fallback));
}

static void describe_number(em_number_row_t row, em_buf_t *out)
{
	em_buf_printf(out, "number %s %s mcc=%d%s\n", row.number.digits,
			short_name(row.service), row.mcc, row.wants_380 ? " 380" : "");
}

static void describe_address(em_civic_row_t row, em_buf_t *out)
{
	em_buf_add_z(out, "address ");
	for(em_civic_field_t field = 0; field < EM_CIVIC_FIELDS; field++)
		if(row.civic.len[field])
			em_buf_printf(out, "%s=%.*s ", em_civic_name(field),
					EM_FMT(em_civic_get(&row.civic, field)));
	em_buf_printf(
			out, "%s psap=%s\n", short_name(row.service), em_id_of(row.psap));
}

static void describe_site(em_site_t site, em_buf_t *out)
{
	em_access_format(&site.access, out);
	if(site.has_position)
		em_buf_printf(
				out, " at %.9g %.9g", site.position.lat, site.position.lon);
	em_buf_printf(out, " psap=%s\n", em_id_of(site.psap));
}

static void describe_area(
		const em_tables_t *tables, size_t index, em_buf_t *out)
{
	em_area_t area = em_tables_area(tables, index);

	em_buf_printf(out, "area (%.*s) %s psap=%s", EM_FMT(area.name),
			short_name(area.service), em_id_of(area.psap));
	if(area.effective != EM_SINCE_EVER)
		em_buf_printf(out, " from %" PRId64, area.effective);
	if(area.expire != EM_FOR_EVER)
		em_buf_printf(out, " until %" PRId64, area.expire);
	for(size_t p = 0; p < area.polygons; p++)
		for(size_t r = 0; r < em_area_ring_count(tables, index, p); r++) {
			em_ring_t ring = em_area_ring(tables, index, p, r);

			em_buf_add_z(out, r ? " hole" : " outline");
			for(size_t i = 0; i < ring.count; i++)
				em_buf_printf(out, " %g,%g", ring.vertices[i].lon,
						ring.vertices[i].lat);
		}
	em_buf_add_char(out, '\n');
}

const char *em_describe_tables(const em_tables_t *tables)
{
	static char text[1 << 14];
	em_buf_t out = em_buf_fixed(text, sizeof(text));
	em_table_counts_t counts = em_tables_counts(tables);
	em_site_t cell;

	for(size_t i = 0; i < counts.psaps; i++)
		describe_psap(em_tables_psap(tables, i), &out);
	for(size_t i = 0; i < counts.numbers; i++)
		describe_number(em_tables_number(tables, i), &out);
	for(size_t i = 0; i < counts.addresses; i++)
		describe_address(em_tables_address(tables, i), &out);
	for(size_t i = 0; i < counts.accesses; i++)
		describe_site(em_tables_access(tables, i), &out);
	for(size_t cursor = 0; em_tables_next_cell(tables, &cursor, &cell);)
		describe_site(cell, &out);
	for(size_t i = 0; i < counts.areas; i++)
		describe_area(tables, i, &out);
	assert_false(out.failed);
	return text;
}
