/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The command line. */
#ifndef EM_TOOL_OPTIONS_H
#define EM_TOOL_OPTIONS_H

#include "../routing/decision.h"
#include "output.h"

#include <argp.h>

typedef struct
{
	em_span_t name, value;
} em_argument_t;

typedef struct
{
	const char *directories[2];
	bool json;
	bool quiet;
	time_t time;

	/* As the module's parameters. */
	const char *psap_id_property;
	const char *code_page;
	const char *default_psap;
	em_policy_t policy;

	size_t limit; /* of listed items of one kind */
	double tolerance_m;
	double max_sliver_m; /* negative: by the size of the areas */

	em_argument_t caller[EM_MAX_ACCESSES + 6];
	size_t caller_count;
	const char *message;
	time_t new_time;
	const char *output;
	const char *calls;

	const char *dialect;
	const char *db_prefix;
	bool schema;
} em_options_t;

typedef enum
{
	EM_CHECK = 1,
	EM_ROUTE = 2,
	EM_DIFF = 4,
	EM_DRAW = 8,
	EM_SQL = 16
} em_command_id_t;

typedef struct
{
	em_command_id_t id;
	const char *name;
	const char *usage;
	const char *help; /* as argp's doc: what follows \v comes last */
	em_exit_t (*run)(const em_options_t *options);
} em_command_t;

/* argv[0] is the command. Ends the program on a mistake, and after --help. */
em_options_t em_options_parse(
		const em_command_t *command, int argc, char **argv);

extern const em_command_t em_check_command, em_route_command, em_diff_command,
		em_draw_command, em_sql_command;

#endif
