/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "options.h"

#include "../sip/uri.h"
#include "../tables/values.h"

#include <limits.h>

#define DEFAULT_TOLERANCE_M 1.0
#define MAX_WIDTH_M 100000
#define TEXT_LIMIT 20
#define PAGE_LIMIT 500
#define SQL_NAME_LETTERS "abcdefghijklmnopqrstuvwxyz0123456789_"
#define EVERY (EM_CHECK | EM_ROUTE | EM_DIFF | EM_DRAW)

enum
{
	OUTPUT = 'o',
	QUIET = 'q',
	JSON = UCHAR_MAX + 1, /* these have no short form */
	TIME,
	NEW_TIME,
	LIMIT,
	TOLERANCE,
	MAX_SLIVER,
	POSITION,
	ADDRESS,
	CELL,
	SERVICE,
	CALLER,
	MESSAGE,
	CALLS,
	DIALECT,
	SCHEMA,
	DB_PREFIX,
	PSAP_ID_PROPERTY,
	CODE_PAGE,
	DEFAULT_PSAP,
	SOURCE_ORDER,
	GEOLOCATION_ROUTING,
	MAX_RADIUS,
	MAX_DISTANCE,
	MAX_CELL_AGE
};

/* In the order of --help. */
enum
{
	OWN = 1,
	COMMON,
	PARAMETER
};

static const struct
{
	unsigned commands;
	int key;
	const char *name, *value, *help;
	int group;
} known[] = {
		{EM_ROUTE, POSITION, "position", "LAT,LON[,METRES]",
				"A point, or a circle with that radius", OWN},
		{EM_ROUTE, ADDRESS, "address", "FIELDS",
				"Such as 'country=DE;A1=Bavaria;PC=81675'", OWN},
		{EM_ROUTE, CELL, "cell", "ID",
				"Such as lte:MCC-MNC-AREA-CELL in decimal, or wlan:BSSID", OWN},
		{EM_ROUTE, SERVICE, "service", "SERVICE",
				"A sos URN, its end (fire) or an emergency number", OWN},
		{EM_ROUTE, CALLER, "caller", "WHO",
				"A sip or tel URI, or an IP address, for callers.csv", OWN},
		{EM_DRAW, CALLS, "calls", "LOG",
				"Show where the calls in LOG that went to default_psap came "
				"from; - is standard input",
				OWN},
		{EM_ROUTE, MESSAGE, "message", "FILE",
				"A saved SIP request; - is standard input", OWN},
		{EM_DRAW, OUTPUT, "output", "FILE",
				"Where the page goes (default: standard output)", OWN},
		{EM_SQL, DIALECT, "dialect", "NAME", "sqlite, postgres or mysql", OWN},
		{EM_SQL, SCHEMA, "schema", NULL,
				"Create the tables in place of filling them; needs no DIR",
				OWN},
		{EM_DIFF, NEW_TIME, "new-time", "TIME", "As --time, for NEW alone",
				OWN},
		{EM_CHECK | EM_DIFF | EM_DRAW, LIMIT, "limit", "N",
				"List at most N of a kind; 0 for all (default: 20 as text, 500 "
				"on a map, all as JSON)",
				OWN},
		{EM_CHECK | EM_DIFF | EM_DRAW, TOLERANCE, "tolerance", "METRES",
				"Ground narrower than this is rounding noise (default: 1)",
				OWN},
		{EM_CHECK | EM_DRAW, MAX_SLIVER, "max-sliver", "METRES",
				"The widest open strip between areas that counts as a gap "
				"(default: a twentieth of the median area's width)",
				OWN},
		{EVERY, JSON, "json", NULL, "Answer in JSON", COMMON},
		{EVERY | EM_SQL, QUIET, "quiet", NULL, "Show no progress", COMMON},
		{EVERY, TIME, "time", "TIME",
				"Held against Effective and Expire: 2030-01-31 or "
				"2030-01-31T06:00:00-05:00 (default: now)",
				COMMON},
		{EVERY | EM_SQL, 0, NULL, NULL,
				"The module's parameters, with the module's defaults:",
				PARAMETER},
		{EVERY | EM_SQL, PSAP_ID_PROPERTY, "psap-id-property", "NAME",
				"The GeoJSON property that holds the PSAP id", PARAMETER},
		{EM_SQL, DB_PREFIX, "db-prefix", "TEXT",
				"What the tables' names begin with", PARAMETER},
		{EVERY | EM_SQL, CODE_PAGE, "code-page", "NAME",
				"The encoding of files that are not Unicode", PARAMETER},
		{EM_ROUTE, DEFAULT_PSAP, "default-psap", "URI", "The last resort",
				PARAMETER},
		{EM_ROUTE, SOURCE_ORDER, "source-order", "LIST",
				"Of geodetic, civic, network-access, ue-access, last-cell",
				PARAMETER},
		{EM_ROUTE, GEOLOCATION_ROUTING, "geolocation-routing", "RULE",
				"strict, unless-no or always", PARAMETER},
		{EM_ROUTE, MAX_RADIUS, "max-radius", "METRES",
				"A vaguer shape is tried last", PARAMETER},
		{EM_ROUTE, MAX_DISTANCE, "max-distance", "METRES",
				"A caller in no area may be this far from the nearest",
				PARAMETER},
		{EM_ROUTE, MAX_CELL_AGE, "max-cell-age", "SECONDS",
				"An older Cellular-Network-Info is not used", PARAMETER},
};

typedef struct
{
	const em_command_t *command;
	em_options_t options;
	size_t directories;
	bool has_limit, has_new_time;
	em_error_t error;
} parsing_t;

static const char *name_of(int key)
{
	for(size_t i = 0; i < EM_COUNT(known); i++)
		if(known[i].key == key)
			return known[i].name;
	return NULL;
}

static int expect(parsing_t *p, bool valid, em_span_t text, const char *what)
{
	return valid ? 0
				 : em_fail(&p->error, "\"%.*s\" is not %s", EM_FMT(text), what);
}

static int read_whole(parsing_t *p, em_span_t text, uint64_t *number)
{
	return expect(p, em_span_to_uint(text, 10, number) && *number <= INT_MAX,
			text, "a whole number from 0 to 2147483647");
}

static int read_width(parsing_t *p, em_span_t text, double *metres)
{
	return expect(p,
			em_span_to_double(text, metres) && *metres >= 0
					&& *metres <= MAX_WIDTH_M,
			text, "a number of metres from 0 to 100000");
}

static int read_time(parsing_t *p, em_span_t text, time_t *time)
{
	int64_t seconds = 0;
	bool valid = em_value_to_time(text, &seconds);

	*time = (time_t)seconds;
	return expect(p, valid, text, "like 2030-01-31 or 2030-01-31T06:00:00Z");
}

static int describe_caller(parsing_t *p, em_span_t name, em_span_t value)
{
	em_options_t *options = &p->options;

	if(options->caller_count == EM_COUNT(options->caller))
		return em_fail(&p->error, "too much is said of the caller");
	options->caller[options->caller_count++] = (em_argument_t){name, value};
	return 0;
}

static int set_parameter(parsing_t *p, int key, const char *value)
{
	em_policy_t *policy = &p->options.policy;
	em_span_t text = em_span_z(value);
	uint64_t number = 0;

	switch(key) {
		case PSAP_ID_PROPERTY:
			p->options.psap_id_property = text.len ? value : NULL;
			return 0;
		case CODE_PAGE:
			p->options.code_page = text.len ? value : NULL;
			return 0;
		case DB_PREFIX:
			p->options.db_prefix = value;
			return expect(p, !value[strspn(value, SQL_NAME_LETTERS)], text,
					"made of small letters, digits and _");
		case DEFAULT_PSAP:
			p->options.default_psap = value;
			return expect(p, em_uri_is_routable(text), text,
					"a sip:, sips: or tel: URI");
		case SOURCE_ORDER:
			return em_policy_set_order(policy, text, &p->error);
		case GEOLOCATION_ROUTING:
			return em_policy_set_routing(policy, text, &p->error);
		case MAX_DISTANCE:
			return read_width(p, text, &policy->max_distance_m);
		default:
			break;
	}
	if(read_whole(p, text, &number) < 0)
		return -1;
	if(key == MAX_RADIUS)
		policy->max_radius_m = (double)number;
	else
		policy->max_cell_age_s = (uint32_t)number;
	return 0;
}

static int set_limit(parsing_t *p, em_span_t text)
{
	uint64_t limit = 0;
	int result = read_whole(p, text, &limit);

	p->options.limit = limit ? (size_t)limit : SIZE_MAX;
	p->has_limit = true;
	return result;
}

static int set_option(parsing_t *p, int key, const char *value)
{
	em_options_t *options = &p->options;
	em_span_t text = em_span_z(value);

	switch(key) {
		case JSON:
			options->json = true;
			return 0;
		case QUIET:
			options->quiet = true;
			return 0;
		case OUTPUT:
			options->output = strcmp(value, "-") == 0 ? NULL : value;
			return 0;
		case MESSAGE:
			options->message = value;
			return 0;
		case CALLS:
			options->calls = value;
			return 0;
		case DIALECT:
			options->dialect = value;
			return 0;
		case SCHEMA:
			options->schema = true;
			return 0;
		case TIME:
			return read_time(p, text, &options->time);
		case NEW_TIME:
			p->has_new_time = true;
			return read_time(p, text, &options->new_time);
		case LIMIT:
			return set_limit(p, text);
		case TOLERANCE:
			return read_width(p, text, &options->tolerance_m);
		case MAX_SLIVER:
			return read_width(p, text, &options->max_sliver_m);
		case POSITION:
		case ADDRESS:
		case CELL:
		case SERVICE:
		case CALLER:
			return describe_caller(p, em_span_z(name_of(key)), text);
		default:
			return set_parameter(p, key, value);
	}
}

static size_t directories_wanted(const parsing_t *p)
{
	return p->command->id == EM_DIFF ? 2 : 1;
}

/* After its directory, route takes the words of emergency_ims.route. */
static int add_word(parsing_t *p, const char *word)
{
	em_span_t value = em_span_z(word);
	em_span_t name = em_span_cut(&value, '=');

	if(p->directories < directories_wanted(p)) {
		p->options.directories[p->directories++] = word;
		return 0;
	}
	if(p->command->id != EM_ROUTE)
		return em_fail(&p->error, "\"%s\" is one argument too many", word);
	if(!strchr(word, '='))
		return em_fail(&p->error,
				"\"%s\" is not NAME=VALUE; a file needs --message", word);
	return describe_caller(p, name, value);
}

static int finish(parsing_t *p)
{
	em_options_t *options = &p->options;

	if(!p->has_new_time)
		options->new_time = options->time;
	if(!p->has_limit && p->command->id == EM_DRAW)
		options->limit = PAGE_LIMIT;
	else if(!p->has_limit)
		options->limit = options->json ? SIZE_MAX : TEXT_LIMIT;
	if(options->schema && p->directories)
		return em_fail(&p->error, "--schema goes with no directory");
	if(!options->schema && p->directories < directories_wanted(p))
		return em_fail(&p->error, "a data directory is missing");
	if(options->message && options->caller_count)
		return em_fail(&p->error, "--message goes with no position, address, "
								  "cell or service");
	if(p->command->id == EM_DRAW && options->json && !options->output)
		return em_fail(&p->error, "--json needs --output for the page");
	return 0;
}

static error_t on_option(int key, char *value, struct argp_state *state)
{
	parsing_t *p = state->input;

	if(key == ARGP_KEY_ARG || key == ARGP_KEY_END) {
		if((key == ARGP_KEY_ARG ? add_word(p, value) : finish(p)) < 0)
			argp_error(state, "%s", p->error.text);
	} else if(!name_of(key)) {
		return ARGP_ERR_UNKNOWN;
	} else if(set_option(p, key, value) < 0) {
		argp_error(state, "--%s: %s", name_of(key), p->error.text);
	}
	return 0;
}

em_options_t em_options_parse(
		const em_command_t *command, int argc, char **argv)
{
	static em_words_t program;
	struct argp_option offered[EM_COUNT(known) + 1] = {0};
	const struct argp parser = {.options = offered,
			.parser = on_option,
			.args_doc = command->usage,
			.doc = command->help};
	parsing_t parsing = {.command = command,
			.options = {.time = time(NULL),
					.policy = em_policy_default(),
					.db_prefix = "emergency_",
					.tolerance_m = DEFAULT_TOLERANCE_M,
					.max_sliver_m = -1}};

	for(size_t i = 0, count = 0; i < EM_COUNT(known); i++)
		if(known[i].commands & command->id)
			offered[count++] = (struct argp_option){known[i].name, known[i].key,
					known[i].value, 0, known[i].help, known[i].group};
	program = em_words("psapmap %s", command->name);
	argv[0] = program.s;
	argp_err_exit_status = EM_EXIT_TROUBLE;
	argp_parse(&parser, argc, argv, 0, NULL, &parsing);
	return parsing.options;
}
