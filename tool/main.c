/* SPDX-License-Identifier: GPL-2.0-or-later */
/* psapmap: the module's routing tables, without a running server. */
#include "ground.h"
#include "import.h"
#include "options.h"
#include "progress.h"

#include <errno.h>

/* doc/data-formats.md states it. */
#define DATA_FORMAT_VERSION 1

static const em_command_t *const commands[] = {&em_check_command,
		&em_route_command, &em_diff_command, &em_draw_command, &em_sql_command};

static const char help[] =
		"Usage: psapmap COMMAND [OPTION...] DIR...\n"
		"Examine the routing tables of Kamailio's emergency_ims module.\n"
		"\n"
		"  check DIR       What the module would refuse; overlaps and gaps\n"
		"  route DIR ...   Where a call would go, and why\n"
		"  diff OLD NEW    Whose calls would go to another PSAP\n"
		"  draw DIR        A map, as one HTML page that needs no network\n"
		"  import SOURCE   Make a directory from GIS data and workbooks\n"
		"  sql DIR         The statements that fill a database for db_url\n"
		"\n"
		"Each command takes --help, and all but sql take --json.\n"
		"psapmap --version names this release and its data format.\n"
		"\n"
		"Exit status:\n"
		"  0  All is well\n"
		"  1  Worth a look: warnings, changes, or a call to default_psap\n"
		"  2  The module would refuse the tables\n"
		"  3  A mistake in the command, or it could not be carried out\n";

static const em_command_t *find_command(const char *name)
{
	for(size_t i = 0; i < EM_COUNT(commands); i++)
		if(strcmp(name, commands[i]->name) == 0)
			return commands[i];
	em_die(EM_EXIT_TROUBLE,
			"\"%s\" is not check, route, diff, draw, import or sql; try "
			"psapmap --help",
			name);
}

static bool asks_for_help(const char *word)
{
	return em_list_has(EM_SPAN("--help,-h,-?,help"), em_span_z(word));
}

static em_exit_t run(const em_command_t *command, int argc, char **argv)
{
	em_options_t options = em_options_parse(command, argc, argv);
	em_exit_t status;

	if(options.json)
		em_output_use_json();
	if(!options.quiet)
		em_progress_enable();
	em_ground_init();
	status = command->run(&options);
	em_progress_clear();
	finishGEOS();
	return status;
}

int main(int argc, char **argv)
{
	em_exit_t status = EM_EXIT_FINE;

	em_output_init();
	if(argc < 2) {
		fputs(help, stderr);
		return EM_EXIT_TROUBLE;
	}
	if(asks_for_help(argv[1]))
		fputs(help, stdout);
	else if(strcmp(argv[1], "--version") == 0 || strcmp(argv[1], "-V") == 0)
		printf("psapmap (emergency_ims) %s\ndata format %d\n", EM_VERSION,
				DATA_FORMAT_VERSION);
	else if(strcmp(argv[1], "import") == 0)
		em_import(argc - 2, argv + 2);
	else
		status = run(find_command(argv[1]), argc - 1, argv + 1);
	if(fflush(stdout) != 0 || ferror(stdout))
		em_die(EM_EXIT_TROUBLE, "cannot write: %s", strerror(errno));
	return (int)status;
}
