/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "call_log.h"

#include "../routing/sources.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#define MARK "audit: "
/* syslog may add to the end of a line. */
#define LENIENT (JSON_DISABLE_EOF_CHECK | JSON_ALLOW_NUL)

typedef struct
{
	const em_dataset_t *data;
	em_call_log_t log;
} reading_t;

static bool tried_the_default(const json_t *audit)
{
	const json_t *attempts = json_object_get(audit, "attempts");

	for(size_t i = 0; i < json_array_size(attempts); i++)
		if(strcmp(em_json_get(json_array_get(attempts, i), "to"), "default")
				== 0)
			return true;
	return false;
}

static bool read_position(const json_t *audit, em_point_t *point)
{
	const json_t *lat = json_object_get(audit, "lat");
	const json_t *lon = json_object_get(audit, "lon");

	*point = (em_point_t){json_number_value(lat), json_number_value(lon)};
	return json_is_number(lat) && json_is_number(lon) && fabs(point->lat) <= 90
		   && fabs(point->lon) <= 180;
}

static bool find_cell(
		const reading_t *reading, const json_t *audit, em_point_t *point)
{
	em_access_t cell;

	return em_access_from_text(
				   em_span_z(em_json_get(audit, "unknown_cell")), &cell)
		   && em_access_position(reading->data->tables, &cell, point);
}

static void copy_text(json_t *group, const char *name, const json_t *audit,
		const char *member)
{
	if(*em_json_get(audit, member))
		em_json_put(group, name, json_string(em_json_get(audit, member)));
}

/* Takes the call over. */
static void add_to_group(json_t *groups, json_t *call)
{
	char *key = json_dumps(call, JSON_COMPACT);
	json_t *count = json_object_get(json_object_get(groups, key), "count");

	if(count) {
		json_integer_set(count, json_integer_value(count) + 1);
		json_decref(call);
	} else {
		em_json_put(call, "count", json_integer(1));
		em_json_put(groups, key, call);
	}
	free(key);
}

static void add_call(reading_t *reading, const json_t *audit, bool failed_over)
{
	em_call_log_t *log = &reading->log;
	double radius = json_number_value(json_object_get(audit, "radius"));
	em_point_t point;
	bool placed =
			read_position(audit, &point) || find_cell(reading, audit, &point);
	json_t *call = placed ? em_json_position(point) : json_object();

	if(placed)
		em_json_put(call, "radius", json_real(fmax(radius, 0)));
	em_json_put(call, "failed_over", json_boolean(failed_over));
	em_json_put(call, "reason", json_string(em_json_get(audit, "reason")));
	copy_text(call, "cell", audit, "unknown_cell");
	copy_text(call, "address", audit, "unknown_address");
	add_to_group(placed ? log->places : log->unplaced, call);
	log->placed += placed;
	log->failed_over += failed_over;
	log->no_source += !failed_over;
}

static void read_audit(reading_t *reading, const json_t *audit)
{
	em_call_log_t *log = &reading->log;
	bool no_source = strcmp(em_json_get(audit, "source"),
							 em_source_name(EM_SOURCE_DEFAULT))
					 == 0;

	log->has_locations |= json_object_get(audit, "lat")
						  || json_object_get(audit, "unknown_cell")
						  || json_object_get(audit, "unknown_address");
	if(json_is_true(json_object_get(audit, "test"))) {
		log->tests++;
		return;
	}
	log->calls++;
	if(no_source || tried_the_default(audit))
		add_call(reading, audit, !no_source);
}

/* Only the first mark counts: what follows it may quote a caller. */
static void read_message(reading_t *reading, em_span_t line)
{
	const char *mark = em_span_find(line, EM_SPAN(MARK "{\""));
	json_t *audit;

	if(!mark)
		return;
	line = em_span_between(mark + strlen(MARK), em_span_end(line));
	audit = json_loadb(line.s, line.len, LENIENT, NULL);
	if(json_is_array(json_object_get(audit, "attempts")))
		read_audit(reading, audit);
	reading->log.damaged += !audit;
	json_decref(audit);
}

/* journalctl -o json and container runtimes wrap each line in an object. */
static void read_line(reading_t *reading, em_span_t line)
{
	const char *name;
	json_t *wrapper;
	json_t *member;

	if(line.s[0] != '{' || !em_span_find(line, EM_SPAN(MARK "{\\\""))) {
		read_message(reading, line);
		return;
	}
	wrapper = json_loadb(line.s, line.len, LENIENT, NULL);
	reading->log.damaged += !wrapper;
	json_object_foreach(wrapper, name, member)
	{
		read_message(reading, em_span_z(json_string_value(member)));
	}
	json_decref(wrapper);
}

em_call_log_t em_call_log_read(const char *path, const em_dataset_t *data)
{
	bool is_stdin = strcmp(path, "-") == 0;
	reading_t reading = {data, {.path = is_stdin ? "standard input" : path,
									   .places = json_object(),
									   .unplaced = json_object()}};
	FILE *file = is_stdin ? stdin : fopen(path, "r");
	char *line = NULL;
	size_t size = 0;

	for(ssize_t len; file && (len = getline(&line, &size, file)) > 0;)
		read_line(&reading, em_span(line, (size_t)len));
	if(!file || !feof(file))
		em_die(EM_EXIT_TROUBLE, "cannot read %s: %s", reading.log.path,
				strerror(errno));
	free(line);
	if(!is_stdin)
		fclose(file);
	return reading.log;
}

void em_call_log_free(em_call_log_t *log)
{
	json_decref(log->places);
	json_decref(log->unplaced);
}

typedef struct
{
	json_t *group;
	json_int_t count;
	size_t first_seen;
} rank_t;

static int largest_first(const void *left, const void *right)
{
	const rank_t *a = left;
	const rank_t *b = right;

	if(a->count != b->count)
		return a->count > b->count ? -1 : 1;
	return (a->first_seen > b->first_seen) - (a->first_seen < b->first_seen);
}

static json_t *groups_json(json_t *groups)
{
	json_t *list = json_array();
	em_array_t ranks = {0};
	const char *key;
	json_t *group;

	json_object_foreach(groups, key, group)
	{
		rank_t rank = {group,
				json_integer_value(json_object_get(group, "count")),
				EM_LENGTH(ranks, rank_t)};

		em_append(&ranks, &rank, sizeof(rank));
	}
	em_sort(&ranks, sizeof(rank_t), largest_first);
	for(size_t i = 0; i < EM_LENGTH(ranks, rank_t); i++)
		json_array_append(list, EM_ITEMS(ranks, rank_t)[i].group);
	em_array_free(&ranks, &em_sure_alloc);
	return list;
}

static json_t *notes_json(const em_call_log_t *log)
{
	json_t *notes = json_array();

	if(!log->calls && !log->tests)
		json_array_append_new(notes,
				json_string(
						"The log has no audit lines. The module writes them "
						"at the level NOTICE; unpack a compressed log "
						"first."));
	else if(!log->has_locations)
		json_array_append_new(notes,
				json_string("The log has no locations. The module writes them "
							"only with audit_location."));
	if(log->damaged)
		json_array_append_new(
				notes, em_json_format("Left out as cut short or damaged: %s.",
							   em_count_words(log->damaged, "audit line").s));
	if(log->tests)
		json_array_append_new(
				notes, em_json_format("Left out: %s.",
							   em_count_words(log->tests, "test call").s));
	return notes;
}

json_t *em_call_log_json(const em_call_log_t *log)
{
	return json_pack("{so sI sI sI sI sI sI so so so}", "log",
			em_json_text(em_span_z(log->path)), "total", (json_int_t)log->calls,
			"no_source", (json_int_t)log->no_source, "failed_over",
			(json_int_t)log->failed_over, "placed", (json_int_t)log->placed,
			"tests", (json_int_t)log->tests, "damaged",
			(json_int_t)log->damaged, "notes", notes_json(log), "places",
			groups_json(log->places), "unplaced", groups_json(log->unplaced));
}

void em_call_log_print(const em_call_log_t *log, FILE *stream)
{
	json_t *notes = notes_json(log);

	em_print(stream,
			"%s: %zu of %s went to default_psap (%zu as no source gave a PSAP, "
			"%zu by failover); %zu on the map",
			log->path, log->no_source + log->failed_over,
			em_count_words(log->calls, "call").s, log->no_source,
			log->failed_over, log->placed);
	for(size_t i = 0; i < json_array_size(notes); i++)
		em_print(stream, "%s", json_string_value(json_array_get(notes, i)));
	json_decref(notes);
}
