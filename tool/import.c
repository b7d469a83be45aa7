/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "import.h"

#include "output.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

/* The one that the distribution's GDAL is made for. */
#define PYTHON "/usr/bin/python3"
#define START                                           \
	"import sys; sys.path.insert(0, sys.argv.pop(1)); " \
	"from importer.command import main; "               \
	"sys.exit(main(sys.argv[1], sys.argv[2:]))"

/* From psapmap's own directory: installed, built, and built with sanitizers. */
static const char *const homes[] = {
		"../share/emergency_ims", "tool", "../../tool"};

static char *find_home(const char *program)
{
	int directory_len = (int)(strrchr(program, '/') - program);

	for(size_t i = 0; i < EM_COUNT(homes); i++) {
		char *path;

		if(asprintf(&path, "%.*s/%s/importer/command.py", directory_len,
				   program, homes[i])
				< 0)
			break;
		if(access(path, R_OK) == 0) {
			path[strlen(path) - strlen("/importer/command.py")] = '\0';
			return path;
		}
		free(path);
	}
	em_die(EM_EXIT_TROUBLE, "import needs %.*s/%s/importer, which is missing",
			directory_len, program, homes[0]);
}

static void add_argument(em_array_t *arguments, const char *argument)
{
	em_append(arguments, (const void *)&argument, sizeof(argument));
}

void em_import(int argc, char **argv)
{
	const char *chosen = getenv("PSAPMAP_PYTHON");
	const char *python = chosen && *chosen ? chosen : PYTHON;
	static char program[PATH_MAX];
	em_array_t arguments = {0};

	if(!realpath("/proc/self/exe", program))
		em_die(EM_EXIT_TROUBLE, "cannot find itself: %s", strerror(errno));
	/* Isolated, so that no file beside the data is taken for a module. */
	add_argument(&arguments, python);
	add_argument(&arguments, "-IBc");
	add_argument(&arguments, START);
	add_argument(&arguments, find_home(program));
	add_argument(&arguments, program);
	for(int i = 0; i <= argc; i++)
		add_argument(&arguments, argv[i]);
	execvp(python, arguments.items);
	em_die(EM_EXIT_TROUBLE,
			"import needs Python 3 and GDAL (on Debian: apt install "
			"python3-gdal): %s: %s",
			python, strerror(errno));
}
