/* SPDX-License-Identifier: GPL-2.0-or-later */
/* psapmap draw: the page of tool/page/, with the tables in it as JSON. */
#include "call_log.h"
#include "progress.h"
#include "survey.h"

#include <errno.h>
#include <unistd.h>

#define DATA_MARK "@DATA@"

/* C has no #embed before C23. mk/psapmap.mk assembles the file. */
__asm__(".pushsection .rodata\n"
		"em_page: .incbin \"build/page.html\"\n"
		".byte 0\n"
		".popsection");
extern const char em_page[] __attribute__((visibility("hidden")));

typedef struct
{
	const em_survey_t *survey;
	FILE *file;
	json_t *psap_numbers; /* by id */
} page_t;

/* Without a '<', no text can end the script element that holds it. */
static int write_escaped(const char *text, size_t len, void *file)
{
	for(size_t i = 0; i < len; i++)
		if(text[i] == '<')
			fputs("\\u003c", file);
		else
			putc_unlocked(text[i], file);
	return 0;
}

/* Value by value, so that a large map is never in memory as JSON. */
static void write_value(const page_t *page, const char *before, json_t *value)
{
	fputs(before, page->file);
	json_dump_callback(value, write_escaped, page->file,
			JSON_COMPACT | JSON_ENCODE_ANY | EM_JSON_DIGITS);
	json_decref(value);
}

static json_t *psap_number(const page_t *page, const em_psap_t *psap)
{
	if(!psap)
		return json_integer(-1);
	return json_incref(
			json_object_getn(page->psap_numbers, psap->id.s, psap->id.len));
}

static json_t *psaps_json(page_t *page)
{
	const em_dataset_t *data = &page->survey->data;
	json_t *psaps = json_array();

	for(size_t i = 0; i < data->counts.psaps; i++) {
		em_span_t id = em_tables_psap(data->tables, i)->id;

		json_object_setn_new_nocheck(
				page->psap_numbers, id.s, id.len, json_integer((json_int_t)i));
	}
	for(size_t i = 0; i < data->counts.psaps; i++) {
		const em_psap_t *psap = em_tables_psap(data->tables, i);
		json_t *entry = em_json_psap(psap);

		em_json_put(entry, "fallback", psap_number(page, psap->fallback));
		json_array_append_new(psaps, entry);
	}
	return psaps;
}

static json_t *services_json(em_array_t services)
{
	json_t *urns = json_array();

	for(size_t i = 0; i < EM_LENGTH(services, em_service_t); i++)
		json_array_append_new(
				urns, json_string(EM_ITEMS(services, em_service_t)[i].urn));
	return urns;
}

static json_t *ring_json(em_ring_t ring)
{
	json_t *positions = json_array();

	for(size_t i = 0; i < ring.count; i++)
		json_array_append_new(positions,
				json_pack("[ff]", ring.vertices[i].lon, ring.vertices[i].lat));
	return positions;
}

/* The rings that the module looks at, not the mended ones. */
static json_t *outline_json(
		const em_tables_t *tables, const em_region_t *region)
{
	json_t *polygons = json_array();

	for(size_t p = 0; p < region->area.polygons; p++) {
		json_t *rings = json_array();

		for(size_t r = 0; r < em_area_ring_count(tables, region->index, p); r++)
			json_array_append_new(rings,
					ring_json(em_area_ring(tables, region->index, p, r)));
		json_array_append_new(polygons, rings);
	}
	return polygons;
}

/* From the centre of the largest circle that fits to its edge. GEOS would not
 * finish on a hairline, which gets a mere point. */
static em_ground_t *widest_place(const em_ground_t *ground)
{
	const double precision = 1.0 / 400; /* of the outline's length */
	double length = 0;
	double size = 0;

	GEOSLength(ground, &length);
	GEOSArea(ground, &size);
	if(size / length < precision * precision * length)
		return GEOSPointOnSurface(ground);
	return GEOSMaximumInscribedCircle(ground, precision * length);
}

static json_t *label_json(const em_ground_t *ground)
{
	em_ground_t *radius = widest_place(ground);
	em_point_t centre = em_ground_point(radius);
	double degrees = 0;

	GEOSLength(radius, &degrees);
	GEOSGeom_destroy(radius);
	return json_pack(
			"{sfsfsf}", "lat", centre.lat, "lon", centre.lon, "room", degrees);
}

static void write_areas(const page_t *page)
{
	const em_atlas_t *atlas = &page->survey->atlas;

	for(size_t i = 0; i < atlas->count; i++) {
		const em_region_t *region = &atlas->regions[i];
		json_t *entry = em_json_area(&region->area);

		em_progress("drawing areas", i, atlas->count);
		em_json_put(entry, "psap", psap_number(page, region->area.psap));
		em_json_put(entry, "service", json_string(region->area.service->urn));
		em_json_put(entry, "size", json_real(region->area.size_km2));
		em_json_put(entry, "label", label_json(region->ground));
		em_json_put(entry, "outline",
				outline_json(page->survey->data.tables, region));
		write_value(page, i ? ",\n" : "\n", entry);
	}
}

/* [lon, lat, id, the PSAP for each service...] */
static json_t *site_json(const page_t *page, const em_site_t *site)
{
	const em_survey_t *survey = page->survey;
	em_whereabouts_t caller = em_site_caller(site);
	json_t *row = json_pack("[ffo]", site->position.lon, site->position.lat,
			em_json_text(em_span_z(em_site_words(site).s)));

	for(size_t i = 0; i < EM_LENGTH(survey->services, em_service_t); i++)
		json_array_append_new(row,
				psap_number(page,
						em_dataset_decide(&survey->data, &caller,
								&EM_ITEMS(survey->services, em_service_t)[i])));
	return row;
}

static void write_sites(const page_t *page)
{
	const em_sites_t *sites = &page->survey->sites;

	for(size_t i = 0, written = 0; i < sites->count; i++) {
		em_site_t site = em_sites_get(sites, i);

		em_progress("drawing cells", i, sites->count);
		if(site.has_position)
			write_value(page, written++ ? ",\n" : "\n", site_json(page, &site));
	}
}

static void write_page(
		const em_survey_t *survey, const em_call_log_t *log, FILE *file)
{
	page_t page = {survey, file, json_object()};
	const char *mark = strstr(em_page, DATA_MARK);

	fwrite(em_page, 1, (size_t)(mark - em_page), file);
	write_value(&page, "{\"directory\":",
			em_json_text(em_span_z(survey->options->directories[0])));
	write_value(&page, ",\"check\":", em_survey_json(survey));
	write_value(&page, ",\"services\":", services_json(survey->services));
	write_value(&page, ",\"psaps\":", psaps_json(&page));
	write_value(&page, ",\"max_distance\":",
			json_real(survey->options->policy.max_distance_m));
	if(log->path)
		write_value(&page, ",\"calls\":", em_call_log_json(log));
	fputs(",\"areas\":[", file);
	write_areas(&page);
	fputs("],\"sites\":[", file);
	write_sites(&page);
	fputs("]}", file);
	fputs(mark + strlen(DATA_MARK), file);
	json_decref(page.psap_numbers);
}

static void save_page(const em_survey_t *survey, const em_call_log_t *log)
{
	const char *path = survey->options->output;
	FILE *file = fopen(path, "w");

	if(file)
		write_page(survey, log, file);
	if(!file || ferror(file) || fclose(file) != 0)
		em_die(EM_EXIT_TROUBLE, "cannot write %s: %s", path, strerror(errno));
}

static void print_summary(const em_survey_t *survey, const em_call_log_t *log)
{
	const em_options_t *options = survey->options;
	json_t *answer = em_survey_json(survey);

	em_json_put(answer, "output", em_json_text(em_span_z(options->output)));
	if(log->path)
		em_json_put(answer, "calls", em_call_log_json(log));
	if(options->json)
		em_print_json(answer);
	else
		em_print(stdout, "%s: %s, %s; %s", options->output,
				em_count_words(survey->atlas.count, "area").s,
				em_count_words(survey->data.counts.cells, "cell").s,
				em_survey_words(survey).s);
	json_decref(answer);
}

static void write_all(const em_survey_t *survey)
{
	const em_options_t *options = survey->options;
	em_call_log_t log = {0};

	if(options->calls)
		log = em_call_log_read(options->calls, &survey->data);
	if(options->output) {
		save_page(survey, &log);
		print_summary(survey, &log);
	} else {
		write_page(survey, &log, stdout);
	}
	if(log.path && !options->json && !options->quiet)
		em_call_log_print(&log, options->output ? stdout : stderr);
	em_call_log_free(&log);
}

static em_exit_t draw(const em_options_t *options)
{
	em_survey_t survey;
	const json_t *findings;
	bool is_refused;

	if(!options->output && isatty(STDOUT_FILENO))
		em_die(EM_EXIT_TROUBLE, "name a file for the page with --output");
	survey = em_survey(options, true);
	findings = survey.findings.items;
	is_refused = survey.findings.counts[EM_ERROR];
	if(!survey.data.tables)
		em_die(EM_EXIT_REFUSED, "%s: %s", options->directories[0],
				em_json_get(
						json_array_get(findings, json_array_size(findings) - 1),
						"text"));
	write_all(&survey);
	if(is_refused)
		em_print(stderr, "psapmap: the module would refuse these tables; the "
						 "page says why");
	em_survey_free(&survey);
	return is_refused ? EM_EXIT_REFUSED : EM_EXIT_FINE;
}

const em_command_t em_draw_command = {EM_DRAW, "draw", "DIR",
		"Draw the areas, cells and findings of DIR as one HTML page that needs "
		"no network. A click on the map names the PSAP.\v"
		"Exit status: 0 drawn, 2 the module would refuse the tables (with "
		"unknown PSAP ids they are drawn all the same), 3 trouble.",
		draw};
